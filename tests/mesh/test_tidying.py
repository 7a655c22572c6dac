"""Test the report of the changes made to a mesh, and test meshes that keep a slit."""

import base64

import numpy as np
import pytest

from fracviz import InputWarning, Mesh, Scenario, load_scenario, read_mesh, save_scenario, solve, stiffness
from fracviz.dashboard import uploads
from fracviz.dashboard.limits import Limits
from fracviz.mesh import reading
from fracviz.mesh.tidy import tidied
from fracviz.runtime.notices import collected
from fracviz.runtime.progress import silent
from fracviz.views.wording import placement
from tests.support.meshes import gmsh_text, in_space, irregular, slit

MESH, SLIT = irregular(3), slit()
WELDED = tidied(SLIT.points, {"triangle": SLIT.cells}).mesh
QUADS = np.array([[0], [1], [3], [4]]) + np.array([0, 1, 4, 3])
SECOND_ORDER = np.hstack([MESH.cells, len(MESH.points) + MESH.cell_facets[:, [2, 0, 1]]])


@pytest.mark.parametrize(
    ("points", "blocks", "report"),
    [
        (in_space(MESH.points), {}, ""),
        (MESH.points, {"line": MESH.boundary, "vertex": [[0]]}, "9 line or point cells were ignored."),
        (np.vstack([MESH.points, [5, 5]]), {}, "1 unused point was dropped."),
        (
            MESH.points,
            {"triangle": np.vstack([MESH.cells, MESH.cells[:2]])},
            "2 repeated cells were dropped.",
        ),
        (MESH.points, {"triangle": None, "quad": QUADS}, "4 quadrilaterals were split in two."),
        (
            MESH.refined().points,
            {"triangle": None, "triangle6": SECOND_ORDER},
            "8 higher-order cells were given straight sides.",
        ),
        (in_space(MESH.points)[:, [0, 2, 1]], {}, "The file's x and z became x and y."),
        (MESH.points[:, [0, 1, 1]], {}, "It was centred and turned into the xy-plane."),
    ],
)
def test_each_change_is_reported(points, blocks, report):
    blocks = {
        name: np.array(cells)
        for name, cells in ({"triangle": MESH.cells} | blocks).items()
        if cells is not None
    }
    assert tidied(points, blocks).report == report


@pytest.mark.parametrize("name", ["custom", "triangle_strip"])
def test_an_unknown_type_of_cell_is_not_dropped(name):
    with pytest.raises(ValueError, match=f"cells of the type {name}"):
        tidied(MESH.points, {"triangle": MESH.cells, name: QUADS})


def test_welding_warns_and_a_kept_slit_survives_a_scenario_file(tmp_path):
    (tmp_path / "a.msh").write_bytes(gmsh_text(SLIT))
    with pytest.warns(InputWarning, match="2 doubled points were welded.*keep_doubled=True"):
        assert len(read_mesh(tmp_path / "a.msh").interior) == 9
    with collected() as notices:
        kept = read_mesh(tmp_path / "a.msh", keep_doubled=True)
    assert (kept, len(kept.interior), notices) == (SLIT, 7, [])
    save_scenario(Scenario(domain=kept), tmp_path / "a.json")
    assert load_scenario(tmp_path / "a.json").domain == SLIT


def test_the_sides_of_a_slit_may_cross_by_rounding():
    points = SLIT.points.copy()
    points[25:, 1] -= 1e-6
    assert tidied(points, {"triangle": SLIT.cells}, keep_doubled=True).mesh == SLIT


@pytest.mark.parametrize("s", [0.1, 0.95])
def test_a_slit_only_takes_its_vertices_out_of_the_matrix(s):
    kept, welded = SLIT.refined(2), WELDED.refined(2)
    number = {tuple(point): i for i, point in enumerate(welded.points[welded.interior])}
    same = [number[tuple(point)] for point in kept.points[kept.interior]]
    assert len(same) == len(number) - 8
    np.testing.assert_allclose(stiffness(kept, s), stiffness(welded, s)[np.ix_(same, same)], atol=1e-10)


def test_both_operators_hold_the_state_at_zero_on_a_slit():
    modal, clustered = (
        solve(Scenario("II", domain=SLIT, level=2, operator=o)) for o in ("modal", "clustered")
    )
    x, y = modal.mesh.points.T
    assert not modal.state[:, (x >= 0) & (y == 0)].any()
    assert clustered.cost == pytest.approx(modal.cost, rel=1e-4)
    assert modal.cost > 1.2 * solve(Scenario("II", domain=WELDED, level=2)).cost


def test_loose_triangles_are_welded_with_no_offer_to_keep_them():
    loose = Mesh(MESH.points[MESH.cells].reshape(-1, 2), np.arange(24).reshape(8, 3))
    with collected() as notices:
        upload = uploads.read({"a.msh": base64.b64encode(gmsh_text(loose)).decode()}, Limits(), silent)
    assert [str(notice) for notice in notices] == [f"a.msh: {upload.readings[0][1]}"]
    assert [report[:29] for _, report in upload.readings] == ["15 doubled points were welded"]
    assert uploads.restored(upload.text) == upload


def test_a_mesh_that_is_centred_but_for_rounding_is_not_said_to_move():
    scenario = Scenario(domain=Mesh(3 * WELDED.points + 1e-10, WELDED.cells))
    assert placement(scenario).startswith("The mesh's lengths were divided by 4.243;")


def test_the_readers_memory_is_limited_on_any_system(tmp_path, monkeypatch):
    (tmp_path / "a.msh").write_bytes(gmsh_text(MESH))
    monkeypatch.setattr(reading, "MAX_MEMORY", 2**20)
    with pytest.raises(ValueError, match=r"takes over .* GB of memory"):
        read_mesh(tmp_path / "a.msh")
