"""The `fracviz` command."""
