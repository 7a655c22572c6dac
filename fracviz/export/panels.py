"""Draw one field of one run with Matplotlib: as a map, as a surface, or as a curve on the interval.

Each function draws what does not change, and returns a function that draws the field at a time.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from fracviz.export.particles import Particles
from fracviz.export.relief import Relief
from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats
from fracviz.solver.solution import Solution
from fracviz.views.active_set import without_fixed_cells
from fracviz.views.charts.chart import BLUE, VERMILION
from fracviz.views.fields import Animated
from fracviz.views.layout import PALETTE
from fracviz.views.setting import DisplayOptions

HATCHES = {-1: ("..", "z̄ = a"), +1: ("//", "z̄ = b")}
_TICK_SIZE = 12
_USUAL_TURN = (-20, 30)  # This is the page's direction and elevation of the camera, in degrees.
_PARTICLE_MARGIN = 1.2  # The picture of the particles also shows where the lost ones have landed.

Update = Callable[[float], None]
Span = tuple[float, float]


def draw_map(axes: Any, solution: Solution, field: Animated, span: Span, look: DisplayOptions) -> Update:
    """Draw a field on a plane domain, seen from above."""
    mesh, scale = solution.mesh, _colour_scale(axes, field, span)
    colours = {"cmap": scale.cmap, "norm": scale.norm, "rasterized": True}
    if field.on == "cells":
        image = axes.tripcolor(*mesh.points.T, mesh.cells, facecolors=field.values[0], **colours)
    else:
        image = axes.tripcolor(*mesh.points.T, mesh.cells, field.values[0], shading="gouraud", **colours)
    if look.mesh:
        width = _mesh_line_width(mesh, look)
        axes.add_collection(
            LineCollection(
                [*mesh.points[mesh.facets]], colors="0.1", linewidths=width, alpha=0.6, label="mesh"
            )
        )
    _frame_plane(axes, mesh, look, 1 if look.zoom else 1.02)
    axes.set_frame_on(bool(look.zoom))
    corners = mesh.points[mesh.cells[:, [0, 1, 2, 0]]]
    border = axes.add_collection(LineCollection([], colors="0.1", linewidths=1.3, label="active set"))
    active_sets = without_fixed_cells(solution).active

    def update(t: float) -> None:
        image.set_array(np.maximum(field.at(solution, t), scale.norm.vmin if field.decades else -np.inf))
        if field.role == "control":
            active = active_sets[solution.step_at(t)]
            _hatch(axes, corners, active)
            border.set_segments(mesh.points[active_border(mesh, active)])

    return update


def draw_surface(axes: Any, solution: Solution, field: Animated, span: Span, look: DisplayOptions) -> Update:
    """Draw a field on a plane domain as a surface. A line marks the border of the active set."""
    mesh, scale = solution.mesh, _colour_scale(axes, field, span)
    centre, _, factor = _framing(mesh, look)
    radius = np.linalg.norm(mesh.points - _framing(mesh, DisplayOptions())[0], axis=1).max() / factor
    relief, on_cells = Relief(mesh, centre, radius), field.on == "cells"
    direction, elevation = look.turn or _USUAL_TURN
    axes.set_proj_type("ortho")
    axes.view_init(elevation, -90 - direction)
    axes.set_box_aspect((2, 2, 1), zoom=1.4)
    limits = np.add.outer(centre, [-radius, radius])
    axes.set(xlim=limits[0], ylim=limits[1], zlim=span if span[0] < span[1] else (-1, 1))
    azimuth, height = np.radians([-90 - direction, elevation])
    towards_camera = np.array(
        [np.cos(azimuth) * np.cos(height), np.sin(azimuth) * np.cos(height), np.sin(height)]
    )
    lengths = np.array([radius, radius, np.ptp(span) or 1])  # These have the same length in the picture.
    axes.set_axis_off()
    width = _mesh_line_width(mesh, look) if look.mesh else 0.6
    active_sets = without_fixed_cells(solution).active

    def update(t: float) -> None:
        values = np.clip(field.at(solution, t), *span)
        faces = relief.faces(values, on_cells)
        walls = relief.walls(faces, values) if on_cells else faces[:0]
        lines = relief.lines(
            faces, look.mesh, active_sets[solution.step_at(t)] if field.role == "control" else None
        )
        # One collection holds all polygons, so that Matplotlib sorts them by depth. A line is moved a little
        # towards the camera, so that its own faces do not cover it.
        polygons = np.vstack([faces, walls, lines + 0.03 * towards_camera * lengths])
        sides = (faces[:, 1:3] - faces[:, :1]) / lengths
        normals = np.cross(sides[:, 0], sides[:, 1])
        light = np.full(len(polygons), 0.8)
        light[: len(faces)] = 0.65 + 0.35 * np.abs(normals[:, 2]) / np.linalg.norm(normals, axis=1)
        colours = scale.to_rgba(polygons[..., 2].mean(axis=1))[:, :3] * light[:, None]
        colours[len(faces) + len(walls) :] = 0.1
        for old in list(axes.collections):
            old.remove()
        surface = Poly3DCollection(polygons, facecolors=colours, edgecolors=colours, linewidths=width)
        axes.add_collection(surface, autolim=False)
        surface.set(rasterized=True, clip_on=False)

    return update


def draw_curve(axes: Any, solution: Solution, field: Animated, span: Span, look: DisplayOptions) -> Update:
    """Draw a field on the interval."""
    mesh, margin = solution.mesh, 0.07 * (span[1] - span[0] or 1)
    bottom, top = span[0] - margin, span[1] + margin
    cells = np.argsort(mesh.points[mesh.cells, 0].sum(axis=1))
    ends = np.take_along_axis(mesh.cells, np.argsort(mesh.points[mesh.cells, 0], axis=1), axis=1)
    x = mesh.points[ends[cells].ravel(), 0]
    (line,) = axes.plot(x, 0 * x, color=VERMILION if field.on == "cells" else BLUE, linewidth=2.5)
    if look.mesh:
        axes.vlines(mesh.points[:, 0], bottom, bottom + margin / 2, "0.1", linewidth=0.8, label="mesh")
    _frame_line(axes, mesh, look, 1 if look.zoom else 1.05)
    axes.set_ylim(bottom, top)
    axes.grid(alpha=0.3)
    border = axes.add_collection(LineCollection([], colors="0.1", linewidths=1.3, label="active set"))
    active_sets = without_fixed_cells(solution).active

    def update(t: float) -> None:
        values = field.at(solution, t)
        line.set_ydata(np.repeat(values[cells], 2) if field.on == "cells" else values[ends[cells].ravel()])
        if field.role == "control":
            heights = np.outer(values, [0, 0, 1, 1, 0])
            columns = np.stack([mesh.points[ends[:, [0, 1, 1, 0, 0]], 0], heights], axis=2)
            active = active_sets[solution.step_at(t)]
            _hatch(axes, columns, active)
            places = mesh.points[active_border(mesh, active).ravel(), 0]
            tops = np.interp(places, x[::2] / 2 + x[1::2] / 2, values[cells])
            border.set_segments([[(place, 0), (place, y)] for place, y in zip(places, tops, strict=True)])

    return update


def draw_particles(axes: Any, solution: Solution, particles: Particles, look: DisplayOptions) -> None:
    """Draw the particles. On the interval, time runs upward."""
    particles.draw(axes, solution.mesh)
    if solution.mesh.dim == 2:
        _frame_plane(axes, solution.mesh, look, _PARTICLE_MARGIN)
    else:
        _frame_line(axes, solution.mesh, look, _PARTICLE_MARGIN)
        axes.set(ylim=np.array([-0.05, 1.05]) * solution.scenario.T, ylabel="t")


def active_border(mesh: Mesh, active: Any) -> Any:
    """Return the facets that form the boundary of the lower or the upper active set."""
    counts = [
        np.bincount(mesh.cell_facets[active == side].ravel(), minlength=len(mesh.facets)) for side in HATCHES
    ]
    return mesh.facets[(counts[0] == 1) | (counts[1] == 1)]


def _framing(mesh: Mesh, look: DisplayOptions) -> tuple[Floats, Floats, float]:
    """Return the view's centre, half widths and magnification, as `views/web/model/look.js` does."""
    low, high = mesh.points.min(axis=0), mesh.points.max(axis=0)
    middle, half = (low + high) / 2, (high - low) / 2
    if not look.zoom:
        return middle, half, 1
    factor = look.zoom[2]
    reach = half * min(1, factor - 1)
    return np.clip(look.zoom[: mesh.dim], middle - reach, middle + reach), half / factor, factor


def _frame_plane(axes: Any, mesh: Mesh, look: DisplayOptions, margin: float) -> None:
    outline = np.pad(mesh.points[mesh.boundary], ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
    axes.plot(*outline.reshape(-1, 2).T, color="0.4", linewidth=1.2)
    centre, half, _ = _framing(mesh, look)
    xlim, ylim = centre[:, None] + margin * np.outer(half, [-1, 1])
    axes.set(aspect="equal", xlim=xlim, ylim=ylim)
    if look.zoom:  # Without coordinates, a reader could not tell which part of the domain this is.
        axes.locator_params(nbins=3)
        axes.tick_params(labelsize=_TICK_SIZE - 2)
    else:
        axes.set(xticks=[], yticks=[])


def _frame_line(axes: Any, mesh: Mesh, look: DisplayOptions, margin: float) -> None:
    (centre,), (half,), _ = _framing(mesh, look)
    axes.set(xlim=(centre - margin * half, centre + margin * half), xlabel="x")
    axes.locator_params("x", nbins=5)
    axes.tick_params(labelsize=_TICK_SIZE)


def _colour_scale(axes: Any, field: Animated, span: Span) -> Any:
    """Add a colour bar beside the axes, and return its scale."""
    limit = max(map(abs, span)) or 1.0
    scale = ScalarMappable(
        LogNorm(limit / 10**field.decades, limit) if field.decades else Normalize(-limit, limit),
        ListedColormap(PALETTE[len(PALETTE) // 2 if field.decades else 0 :]),
    )
    extend = "both" if field.zoom > 1 or field.decades else "neither"
    axes.figure.colorbar(scale, ax=axes, shrink=0.8, extend=extend).ax.tick_params(labelsize=_TICK_SIZE)
    return scale


def _mesh_line_width(mesh: Mesh, look: DisplayOptions) -> float:
    """Return a width in points that is thin enough for the cells to stay visible."""
    return float(np.clip(15 * _framing(mesh, look)[2] / np.sqrt(len(mesh.cells)), 0.1, 0.8))


def _hatch(axes: Any, shapes: Any, active: Any) -> None:
    """Replace the hatching of the active sets. `shapes` has one closed polygon for each cell."""
    for patch in list(axes.patches):
        patch.remove()
    for side, (hatch, _) in HATCHES.items():
        if (active == side).any():
            outline = Outline.make_compound_path_from_polys(shapes[active == side, :-1])
            axes.add_artist(PathPatch(outline, fill=False, hatch=hatch, edgecolor="0.1", linewidth=0))
