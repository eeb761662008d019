"""The analyses of a campaign in; its answer as text, a figure and an HTML report out."""
