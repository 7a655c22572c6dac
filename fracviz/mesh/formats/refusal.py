"""Define the errors and the advice that several readers share."""

EXPORT = "export the mesh as Gmsh (.msh) or VTK (.vtu) from the program that made it"
BY_GMSH = "open it in Gmsh and export it as .msh"
BY_PARAVIEW = "open it in ParaView, apply Merge Blocks or Append Datasets, and save it as .vtu"


class Refusal(Exception):
    """An error with a message that tells the user why a file cannot be read."""


def truncated(evidence: str) -> Refusal:
    """Return the error for a truncated file. Use it only if an end mark or declared entries are missing."""
    return Refusal(f"it is truncated: {evidence}")


def volume(cell: str) -> Refusal:
    """Return the error for a volume mesh. A reader can raise it as soon as it finds one 3-D cell."""
    return Refusal(f"this is a volume mesh (it has {cell} cells); only flat meshes can be used")


def unread(feature: str, advice: str = EXPORT) -> Refusal:
    """Return the error for a valid but unsupported feature, without which the mesh would be incomplete."""
    return Refusal(f"it uses {feature}, which fracviz does not read; {advice}")
