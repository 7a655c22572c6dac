"""The discrete optimal control problem and the optimisers that solve it.

docs/solver.md leads through this code in reading order. A *sweep* is one solve of the state equation and
one solve of the adjoint equation. The *misfit* is U − u_d. In array shapes, N is the number of interior
vertices, C is the number of cells and K is the number of time steps.
"""
