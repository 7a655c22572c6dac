"""Animate any arrays on a mesh with the page's stage, in a notebook or in an HTML file."""

from __future__ import annotations  # This keeps the signatures in `help` short.

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from numpy.typing import ArrayLike

from fracviz.fem.values import checked_times, mesh_values
from fracviz.mesh.mesh import Mesh, check_mesh
from fracviz.runtime.display import notebook
from fracviz.runtime.files import atomic, check_writable


@dataclass(frozen=True, eq=False, repr=False)
class Animation:
    """An animation, as returned by `animate`. A notebook displays it, and `save` writes it to a file.

    Attributes
    ----------
    html : str
        The whole page. It needs no server and no network.
    height : int
        The height of the animation in a notebook, in pixels.

    Examples
    --------
    >>> mesh = Mesh([0, 1, 2], [[0, 1], [1, 2]])
    >>> animate(mesh, [0, 1], {"u": [[0, 1, 0], [0, 0.5, 0]]}).html.startswith("<!DOCTYPE html>")
    True
    """

    html: str
    height: int

    def save(self, path: str | os.PathLike[str], overwrite: bool = False) -> None:
        """Write the animation as one HTML file.

        Parameters
        ----------
        path : str or path-like
            The file to write. Its name must end in ".html".
        overwrite : bool, default False
            Whether to replace an existing file.

        Raises
        ------
        FileExistsError
            If the file exists and `overwrite` is False.
        """
        path = Path(path)
        if path.suffix.lower() not in (".html", ".htm"):
            raise ValueError(f"the name of an animation must end in .html, not {path.name!r}")
        check_writable(path, overwrite)
        with atomic(path) as partial:
            partial.write_text(self.html, encoding="utf-8")

    def _repr_html_(self) -> str:
        return str(notebook().in_frame(self.html, "Animation", self.height))

    def __repr__(self) -> str:
        return '<Animation: display it in a notebook, or call .save("name.html")>'


def animate(
    mesh: Mesh,
    times: ArrayLike,
    fields: Mapping[str, ArrayLike],
    *,
    title: str = "",
    time_label: str = "t",
    same_scale: bool = False,
    interpolate: bool = True,
) -> Animation:
    """Show arrays on the vertices or the cells of a mesh with the dashboard's animation.

    Each array gets its own picture. You can pause, zoom, show a surface, and click a point to plot its values
    against time.

    Parameters
    ----------
    mesh : Mesh
        The mesh, with V vertices and C cells.
    times : array of shape (K + 1,)
        The times, in increasing order. They need not be equally spaced or start at 0.
    fields : dict
        Up to six arrays, by their titles. An array has V or C columns, or one column for each vertex in
        `mesh.interior`. It has K + 1 rows (one for each time, like a state), K rows (one for each time step,
        like a control) or one row (constant in time).
    title : str, optional
        A line of text above the pictures.
    time_label : str, default "t"
        The name of the variable in `times`. To show the iterates of a method, pass "iteration".
    same_scale : bool, default False
        Whether all pictures share one colour scale.
    interpolate : bool, default True
        Whether the pictures change smoothly between the times. With False, the animation jumps from one
        time to the next, which suits iterates or a list of eigenmodes.

    Returns
    -------
    Animation
        Put it on the last line of a notebook cell to see it, or call `save` to write an HTML file.

    Raises
    ------
    ValueError
        If an array has the wrong shape or a value that is not finite. The message names the array.

    Examples
    --------
    >>> from fracviz import Scenario, solve
    >>> solution = solve(Scenario("rotating", level=2))
    >>> fields = {"Misfit": solution.state - solution.target, "Squared control": solution.control**2}
    >>> animate(solution.mesh, solution.times, fields)
    <Animation: display it in a notebook, or call .save("name.html")>
    """
    check_mesh(mesh)
    grid = checked_times(times)
    if not isinstance(fields, Mapping):
        raise TypeError(f'fields must be a dictionary such as {{"u": values}}, not {type(fields).__name__}')
    checked = {
        str(name): mesh_values(f"“{name}”", each, mesh, len(grid) - 1) for name, each in fields.items()
    }
    # The drawing code is imported only now, because it needs Bokeh.
    page = notebook().animation_page(
        mesh, grid, checked, str(title), same_scale, str(time_label), interpolate
    )
    return Animation(*page)
