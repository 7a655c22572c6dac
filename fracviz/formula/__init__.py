"""Formulas that people type. They are parsed into a tree and never run as code."""
