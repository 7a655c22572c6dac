"""The mesh file formats: `kinds` tells them apart, and `readers` hands each to its module.

Nothing here may import the rest of fracviz, `runtime.arrays` aside: the reading process must start quickly.
"""

MAX_MEMORY = 4 * 2**30  # Bytes, for the process that reads a file.
