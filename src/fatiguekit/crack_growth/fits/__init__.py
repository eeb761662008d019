"""Fits of growth laws. In: rates against ΔK. Out: a law, with its intervals and scatter."""
