"""This package implements the `fracviz` command."""
