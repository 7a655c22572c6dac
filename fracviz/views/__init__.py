"""Turn results into scenes, charts and texts for display. Nothing in this package needs a server."""
