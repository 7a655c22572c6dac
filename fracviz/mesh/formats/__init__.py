"""Read the mesh file formats. `kinds` detects the format, and `readers` calls the reader for it.

The reading process must start quickly, so these modules may import only `runtime.arrays` from the rest of
fracviz.
"""

MAX_MEMORY = 4 * 2**30  # The process that reads a file may use this many bytes.
