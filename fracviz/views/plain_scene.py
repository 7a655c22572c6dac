"""Build a scene that shows arrays on a mesh, without the equations and the results of an optimal solution."""

from collections.abc import Sequence
from typing import Any

from fracviz.mesh.mesh import Mesh
from fracviz.runtime.arrays import Floats
from fracviz.solver.simulation import Simulation
from fracviz.views.cards import CARDS
from fracviz.views.fields import Animated
from fracviz.views.scene import field_content, mesh_content, panel_content

# These are the titles of a simulation's fields. They have no bars, because the control is not optimal.
SIMULATED = {
    "state": "State u",
    "control": "Control z",
    "adjoint": "Adjoint p",
    "gradient": "Gradient p + μz",
}


def plain_scene(
    mesh: Mesh, times: Floats, fields: Sequence[Animated], time_label: str = "t", interpolate: bool = True
) -> dict[str, Any]:
    """Return the data for `web/stage/stage.js`, with one card for each field."""
    # The stage treats some names, such as "control", in a special way. So the titles cannot be the names.
    panels = [panel_content(f"field-{index}", field, [fields]) for index, field in enumerate(fields)]
    cards = [
        {"name": panel["name"], "kind": "field", "title": panel["title"], "rank": rank}
        for rank, panel in enumerate(panels)
    ]
    run = {
        "label": "",
        "parameters": [],
        "facts": [],
        "mesh": mesh_content(mesh),
        "duration": float(times[-1] - times[0]),
        "steps": len(times) - 1,
        "axis": {
            "label": time_label,
            "start": float(times[0]),
            "times": (times - times[0]).tolist(),
            "jumps": not interpolate,
        },
        "fields": [field_content(field) for field in fields],
    }
    return {
        "notice": "",
        "view": {"cards": cards, "lead": "", "usual": False},
        "panels": panels,
        "runs": [run],
    }


def simulation_scene(simulation: Simulation) -> dict[str, Any]:
    """Return a scene with the state, the control with its active set, the adjoint, and the cost over time."""
    fields = [
        Animated(SIMULATED["state"], simulation.state),
        Animated(SIMULATED["control"], simulation.control, "cells", "control"),
        Animated(SIMULATED["adjoint"], simulation.adjoint),
    ]
    shown = plain_scene(simulation.mesh, simulation.times, fields)
    shown["runs"][0] |= {
        "active": simulation.active,
        "activeShares": [simulation.active_shares(-1), simulation.active_shares(+1)],
        "controlSymbol": "z",
    }
    shown["view"]["cards"].append({"name": "cost", "kind": "chart", "title": CARDS["cost"][1], "rank": 3})
    shown["view"]["usual"] = True
    return shown
