"""The discrete control problem and its optimisers."""
