import io
import subprocess
import sys

import h5py
import numpy as np
import pytest

from fracviz import Mesh, Scenario, read_mesh, solve
from fracviz.mesh import reading, reading_process
from fracviz.mesh.formats.refusal import Refusal
from fracviz.mesh.tidy import tidy
from tests.support.meshes import gmsh_text, in_space, irregular, renumbered, write

MESH = irregular()
SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0.5, 0.5]])
FAN = np.array([[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]])

# Gmsh writes this with SaveAll. Only one of the two surfaces is in a physical group.
SAVE_ALL = """$MeshFormat\n4.1 0 8\n$EndMeshFormat
$Entities\n0 0 2 0\n1 0 0 0 1 1 0 1 7 0\n2 0 0 0 1 1 0 0 0\n$EndEntities
$Nodes\n1 5 1 5\n2 1 0 5\n1\n2\n3\n4\n5\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n0.5 0.5 0\n$EndNodes
$Elements\n2 4 1 4\n2 1 2 2\n1 1 2 5\n2 2 3 5\n2 2 2 2\n3 3 4 5\n4 4 1 5\n$EndElements
"""
ABAQUS_NODES = "*NODE\n" + "".join(f"{i + 1}, {x}, {y}\n" for i, (x, y) in enumerate(SQUARE))
ABAQUS_CELLS = "*ELEMENT, TYPE=CPE3\n" + "".join(
    f"{i + 1}, {a}, {b}, {c}\n" for i, (a, b, c) in enumerate(FAN + 1)
)


def cost(mesh):
    return solve(Scenario("II", domain=mesh, steps=4)).cost


def quads(count=4):
    points = np.stack(np.meshgrid(*[np.linspace(0, 1, count)] * 2), axis=-1).reshape(-1, 2)
    corner = np.arange(count**2).reshape(count, count)[:-1, :-1].reshape(-1, 1)
    return points, corner + np.array([0, 1, count + 1, count])


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.msh", {"file_format": "gmsh22", "binary": False}),
        ("a.msh", {"file_format": "gmsh22", "binary": True}),
        ("a.msh", {"file_format": "gmsh", "binary": True}),
        ("a.msh", {"file_format": "ansys"}),
        ("a.vtk", {}),
        ("a.VTU", {"file_format": "vtu"}),
        ("a.xdmf", {}),
        ("a.mesh", {}),
        ("a.inp", {}),
        ("a.obj", {}),
        ("a.stl", {}),
        ("a.ply", {}),
        ("a.med", {}),
    ],
)
def test_every_format_gives_the_same_cost(tmp_path, name, options):
    path = write(tmp_path / name, in_space(MESH.points), {"triangle": MESH.cells.astype(np.int32)}, **options)
    assert cost(read_mesh(path, confined=True)) == pytest.approx(cost(MESH), rel=1e-8)


def test_numbering_and_reflection_do_not_change_the_cost(rng):
    assert cost(renumbered(MESH, rng)) == pytest.approx(cost(MESH), rel=1e-9)
    assert cost(Mesh(MESH.points * [-1, 1], MESH.cells)) == pytest.approx(cost(MESH), rel=1e-9)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_windows_text(tmp_path, encoding):
    (tmp_path / "A.MSH").write_bytes(gmsh_text(MESH).decode().replace("\n", "\r\n").encode(encoding))
    assert read_mesh(tmp_path / "A.MSH") == MESH


def test_gmsh_saved_with_save_all(tmp_path):
    (tmp_path / "a.msh").write_text(SAVE_ALL)
    assert read_mesh(tmp_path / "a.msh") == Mesh(SQUARE, FAN)


def test_lines_points_blocks_and_repeats_are_dealt_with():
    soup = MESH.points[MESH.cells].reshape(-1, 2)
    cells = np.arange(len(soup)).reshape(-1, 3)
    blocks = {
        "vertex": np.array([[len(soup)]]),
        "line": cells[:5, :2],
        "triangle": np.vstack([cells, cells[:3, ::-1]]),
    }
    mesh = tidy(np.vstack([soup + 1e-13 * np.sin(np.arange(len(soup)))[:, None], [[9, np.nan]]]), blocks)
    assert (len(mesh.points), len(mesh.cells)) == (len(MESH.points), len(MESH.cells))
    assert cost(mesh) == pytest.approx(cost(MESH), rel=1e-9)


def test_second_order_cells_keep_their_corners():
    fine = MESH.refined()
    cells = np.hstack([MESH.cells, len(MESH.points) + MESH.cell_facets[:, [2, 0, 1]]])
    assert tidy(fine.points, {"triangle6": cells}) == MESH


def test_quads_are_split_whatever_their_numbering(rng):
    points, cells = quads(5)
    points[:, 0] = points[:, 0] ** 1.3
    mesh = tidy(points, {"quad": cells})
    turned = np.array([np.roll(cell, rng.integers(4))[:: rng.choice([1, -1])] for cell in cells])
    assert (len(mesh.cells), mesh.volumes.sum()) == (32, pytest.approx(1))
    assert cost(tidy(points, {"quad": turned})) == pytest.approx(cost(mesh), rel=1e-9)


def test_a_quad_that_is_not_convex_is_split_inside():
    points, cells = quads(3)
    points[4] = 0.2, 0.2
    assert tidy(points, {"quad": cells}).volumes.sum() == pytest.approx(1)


def test_a_tilted_float32_mesh_far_away_is_read_in_its_plane_and_placed(rng):
    turn, _ = np.linalg.qr(rng.standard_normal((3, 3)))
    mesh = tidy((1000 * in_space(MESH.points) @ turn + 2e4).astype(np.float32), {"triangle": MESH.cells})
    assert mesh.volumes.sum() == pytest.approx(4e6, rel=1e-5)
    placed = solve(Scenario("II", domain=mesh, steps=4))
    assert placed.scenario.moved.radius == pytest.approx(1000 * np.sqrt(2), rel=1e-5)
    assert placed.cost == pytest.approx(
        solve(Scenario("II", domain=MESH, placement="fit", steps=4)).cost, rel=1e-5
    )


def test_placement_can_be_declined():
    scenario = Scenario(domain=Mesh(3 * MESH.points, MESH.cells), placement="as-given")
    np.testing.assert_array_equal(solve(scenario).mesh.points, 3 * MESH.points)


@pytest.mark.parametrize(
    ("points", "blocks", "cause"),
    [
        (np.eye(4, 3), {"tetra": [[0, 1, 2, 3]], "triangle": [[0, 1, 2]]}, "volume mesh"),
        (np.column_stack([SQUARE, [0, 0, 0, 0, 0.01]]), {"triangle": FAN}, "curved surface"),
        (np.vstack([SQUARE[:4], [[0.5, 0]]]), {"triangle": FAN}, "degenerate"),
        (np.vstack([SQUARE[:4], [[0.5, -0.3]]]), {"triangle": FAN}, "folded over"),
        (
            np.vstack([SQUARE, 0.1 * SQUARE + [0.42, 0.1]]),
            {"triangle": np.vstack([FAN, FAN + 5])},
            "overlaps",
        ),
        (
            np.vstack([SQUARE, np.add(SQUARE, [0.93, 0.95])]),
            {"triangle": np.vstack([FAN, FAN + 5])},
            "sides cross",
        ),
        (
            np.vstack([SQUARE, [[0.25, 0.25]]]),
            {"triangle": [*FAN[1:], [0, 1, 5], [5, 1, 4]]},
            r"hanging node at \(0.25, 0.25\)",
        ),
        (SQUARE, {"triangle": FAN[:3]}, "no interior vertex"),
        (SQUARE, {"line": FAN[:, :2]}, "only lines"),
        (SQUARE, {"vertex": [[0]]}, "no triangles"),
        (SQUARE[:4], {"triangle": FAN}, "does not hold"),
    ],
)
def test_unusable_meshes_name_their_cause(points, blocks, cause):
    with pytest.raises(ValueError, match=cause):
        tidy(points, {name: np.array(cells) for name, cells in blocks.items()})


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.msh", gmsh_text(MESH)[:-200], "truncated"),
        ("a.msh", b"hello", "not in Gmsh format"),
        ("a.vtu", b"<a/>", "not in VTK XML format"),
        (
            "a.vtk",
            b"# vtk DataFile Version 2.0\nx\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 9 float\n0 0",
            "truncated",
        ),
        ("a.mesh", b"MFEM mesh v1.0\n", "MFEM"),
        ("a.docx", b"x", "suffix"),
        ("a.msh", b"", "empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_name_their_cause(tmp_path, capfd, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(ValueError, match=f"cannot use {name} as a mesh: .*{cause}"):
        read_mesh(tmp_path / name)
    assert capfd.readouterr() == ("", "")


def test_limits(tmp_path, monkeypatch):
    path = tmp_path / "a.msh"
    with pytest.raises(ValueError, match="no such file"):
        read_mesh(path)
    path.write_bytes(gmsh_text(MESH))
    with pytest.raises(ValueError, match="72 cells, and the limit is 50"):
        read_mesh(path, max_cells=50)
    monkeypatch.setattr(reading, "_SECONDS", 0.0)
    with pytest.raises(ValueError, match="did not finish"):
        read_mesh(path)
    monkeypatch.setattr(reading, "MAX_MEGABYTES", 0.001)
    with pytest.raises(ValueError, match=r"the limit is 0\.001"):
        read_mesh(path)


@pytest.mark.parametrize("route", ["abaqus", "xdmf", "hdf5 link"])
def test_a_confined_file_cannot_reach_a_file_elsewhere(tmp_path, route):
    inside = tmp_path / "inside"
    inside.mkdir()
    path = inside / ("a.inp" if route == "abaqus" else "a.xdmf")
    if route == "abaqus":
        (tmp_path / "other.inp").write_text(ABAQUS_NODES + ABAQUS_CELLS)
        path.write_text(f"*INCLUDE, INPUT={tmp_path / 'other.inp'}\n")
    else:
        text = write(tmp_path / "other.xdmf", SQUARE, {"triangle": FAN}).read_text()
        path.write_text(text.replace("other.h5", "../other.h5") if route == "xdmf" else text)
    if route == "hdf5 link":
        with h5py.File(inside / "other.h5", "w") as store:
            for name in ("data0", "data1"):
                store[name] = h5py.ExternalLink(str(tmp_path / "other.h5"), name)
    assert len(read_mesh(path).cells) == 4
    with pytest.raises(ValueError, match="another file"):
        read_mesh(path, confined=True)


def test_the_reader_starts_without_numba_and_gives_its_remarks(tmp_path):
    path = tmp_path / "a.inp"
    path.write_text(ABAQUS_NODES + ABAQUS_CELLS + "*ELEMENT, TYPE=MASS\n9, 1\n")
    command = [sys.executable, "-P", "-X", "importtime", reading_process.__file__, path, tmp_path, "confined"]
    done = subprocess.run(command, capture_output=True, check=True, timeout=60)
    assert b"meshio" in done.stderr
    assert b"numba" not in done.stderr
    with np.load(io.BytesIO(done.stdout)) as archive:
        assert archive["remarks"].tolist() == ["Its MASS elements have no area and were left out."]


def test_a_confined_reader_can_open_nothing_elsewhere(tmp_path, monkeypatch):
    hooks = []
    monkeypatch.setattr(sys, "addaudithook", hooks.append)
    reading_process.confine(tmp_path / "inside")
    hooks[0]("open", (str(tmp_path / "inside" / "a"),))
    with pytest.raises(Refusal, match="another file"):
        hooks[0]("open", (str(tmp_path / "inside" / ".." / "a"),))
