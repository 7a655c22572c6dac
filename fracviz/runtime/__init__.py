"""Utilities that all other subpackages use: progress reports, threads, compilation and caches."""
