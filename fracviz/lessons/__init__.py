"""Guided lessons: plain data files, and their reader."""
