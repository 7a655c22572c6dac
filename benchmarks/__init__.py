"""Measure speed, memory and server load. The results are in docs/performance.md.

Compare only the figures of one run, because the speed of a machine varies.
"""
