"""The integral fractional Laplacian on P1 finite elements.

A is the stiffness matrix, M is the mass matrix, and φᵢ is the hat function of interior vertex i. A *facet*
is an edge in 2-D and a vertex in 1-D. In array shapes, N counts the unknowns (the interior vertices),
E the facets and K the time steps.
"""
