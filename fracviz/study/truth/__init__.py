"""Compute the true optimum on the disc and the interval with a spectral method, which needs no mesh."""
