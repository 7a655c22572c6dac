"""The charts beside the animation: described as data, and drawn by HoloViews."""
