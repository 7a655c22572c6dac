"""The charts beside the animation. They are described as data, and drawn by HoloViews."""
