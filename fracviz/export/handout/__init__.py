"""One HTML file that solves. Python prepares meshes, modes and data, and `web/` finishes in the browser."""
