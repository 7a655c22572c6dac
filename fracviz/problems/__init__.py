"""The data of each problem, and the exact solutions where they are known.

In array shapes, N counts the interior vertices, C the cells, K the time steps and P the given points.
"""
