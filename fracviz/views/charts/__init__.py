"""The charts beside the animation, in HoloViews."""
