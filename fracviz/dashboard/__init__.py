"""The live page: Panel widgets, page state and background work."""
