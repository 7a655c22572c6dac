"""The integral fractional Laplacian on P1 elements."""
