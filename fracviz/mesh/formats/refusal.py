"""Why a file is not read, in words that several formats share."""

EXPORT = "export the mesh as Gmsh (.msh) or VTK (.vtu) from the program that made it"
BY_GMSH = "open it in Gmsh and export it as .msh"
BY_PARAVIEW = "open it in ParaView, apply Merge Blocks or Append Datasets, and save it as .vtu"


class Refusal(Exception):
    """A cause that is known, and worded for the user."""


def truncated(evidence: str) -> Refusal:
    """Only for a missing end mark, or fewer entries than the file announces."""
    return Refusal(f"it is truncated: {evidence}")


def volume(cell: str) -> Refusal:
    """Nothing more need be read once a solid cell turns up."""
    return Refusal(f"this is a volume mesh (it has {cell} cells); only flat meshes can be used")


def unread(feature: str, advice: str = EXPORT) -> Refusal:
    """A valid feature without which the mesh would not be whole."""
    return Refusal(f"it uses {feature}, which fracviz does not read; {advice}")
