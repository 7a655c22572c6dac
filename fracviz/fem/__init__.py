"""Finite elements on intervals and triangles: quadrature, mass matrices, load vectors and norms.

A P1 function is continuous and linear on each cell, and a P0 function is constant on each cell. The hat
function φᵢ is the P1 function that is 1 at vertex i and 0 at all other vertices. The *unknowns* are the
interior vertices. In array shapes, V counts the vertices, N the unknowns, C the cells, K the time steps,
Q the quadrature points and P any other points.
"""
