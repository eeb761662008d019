"""Growth laws. In: ΔK and the stress ratio. Out: a rate."""
