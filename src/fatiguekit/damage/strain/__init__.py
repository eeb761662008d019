"""The local strain approach. In: strains, or elastic notch stresses. Out: loops, lives and fitted constants."""
