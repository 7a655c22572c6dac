"""Results as things to look at. Nothing here needs a server."""
