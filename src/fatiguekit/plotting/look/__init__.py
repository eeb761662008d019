"""What all figures and reports share. In: Axes, figures and text. Out: the same, in one style."""
