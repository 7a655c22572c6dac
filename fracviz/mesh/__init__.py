"""Simplicial meshes of intervals and plane domains."""
