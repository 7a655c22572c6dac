"""Build the live handout, which is one HTML file that solves in the browser.

Python prepares the meshes, the eigenmodes and the problem data. The JavaScript in `web/` does the rest.
"""
