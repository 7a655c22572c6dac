"""Parse the formulas that users type. A formula becomes a tree and is never run as code."""
