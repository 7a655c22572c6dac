"""The served page: Panel widgets, page state and background work."""
