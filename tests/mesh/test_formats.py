"""Test the readers in this process. Unless a test says otherwise, each file contains the square (−1, 1)²."""

import gzip
import re
import struct
from pathlib import Path

import h5py
import meshio
import numpy as np
import pytest

from fracviz import Mesh
from fracviz.mesh.formats import library, readers, source
from fracviz.mesh.formats.companions import main_file
from fracviz.mesh.formats.kinds import KINDS
from fracviz.mesh.formats.refusal import Refusal
from fracviz.mesh.tidy import tidy
from tests.support.meshes import in_space, write

DATA = Path(__file__).parents[1] / "data" / "meshes"
POINTS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [0, 0]], float)
FAN = np.array([[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]])
SQUARE = Mesh(POINTS, FAN)
GRID = np.array([[x, y] for y in (-1, 0, 1) for x in (-1, 0, 1)], float)
QUADS = np.array([[0, 1, 4, 3], [1, 2, 5, 4], [3, 4, 7, 6], [4, 5, 8, 7]])


def lines(template, rows, first=1):
    """Format one line for each row. In the template, {n} is the number of the row."""
    return "".join(
        template.format(*row, n=n) + "\n" for n, row in enumerate(np.asarray(rows).tolist(), first)
    )


def flat(values):
    return " ".join(map(str, np.ravel(values).tolist()))


def sample(name):
    return (DATA / name).read_bytes()


def text(name):
    return (DATA / name).read_text()


@pytest.fixture
def read(tmp_path):
    """Return a function that writes some files and reads the first one as an upload."""

    def read(files, confined=True):
        files = files if isinstance(files, dict) else {"a": files}
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return readers.read(source.Source(tmp_path / next(iter(files)), confined), tmp_path)

    return read


def mesh(found):
    return tidy(found.points, found.cells)


def measures(found):
    """Return the number of triangles, the number of interior vertices and the area."""
    result = mesh(found)
    return len(result.cells), len(result.interior), round(result.volumes.sum(), 5)


NODES, ELEMENTS = lines("{n}, {}, {}", POINTS), lines("{n}, {}, {}, {}", FAN + 1)
ABAQUS = f"*Node\n{NODES}*Element, type=CPS3\n{ELEMENTS}"
GRIDS, TRIAS = lines("GRID,{n},,{},{}", POINTS), lines("CTRIA3,{n},1,{},{},{}", FAN + 1)
XY, XYZ = lines("{} {}", POINTS), lines("{} {} 0", POINTS)
FACES, CORNERS = lines("3 {} {} {}", FAN), lines("{} {} {}", FAN + 1)
ZONE = 'ZONE T="a, b" N=5, E=4, F=FEPOINT, ET=TRIANGLE\n'
PLY = (
    "ply\nformat {} 1.0\ncomment x\nelement vertex 5\nproperty uchar red\nproperty float x\n"
    "property float y\n"
    "element face 4\nproperty list uchar int vertex_index\nproperty uchar red\n"
    "element edge 1\nproperty int vertex1\nproperty int vertex2\nend_header\n"
)
FACET = "FACET NORMAL nan nan nan\nOUTER LOOP\n" + "VERTEX {} {} 0\n" * 3 + "ENDLOOP\nENDFACET"


def item(values):
    return f'<DataItem Dimensions="{flat(np.shape(values))}" Precision="8">{flat(values)}</DataItem>'


def grid(points=POINTS, cells=FAN, kind='TopologyType="Triangle"'):
    geometry = f'<Geometry GeometryType="XY">{item(points)}</Geometry>'
    return f"<Grid><Topology {kind}>{item(cells)}</Topology>{geometry}</Grid>"


def xdmf(grids):
    return f'<Xdmf xmlns:xi="http://www.w3.org/2001/XInclude"><Domain>{grids}</Domain></Xdmf>'


def collection(kind, grids):
    return f'<Grid Name="c" GridType="Collection" CollectionType="{kind}">{grids}</Grid>'


def vtk(cells, types):
    count, size = len(types.split()), len(cells.split())
    head = "# vtk DataFile Version 2.0\nx\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 5 double\n"
    return f"{head}{XYZ}CELLS {count} {size}\n{cells}\nCELL_TYPES {count}\n{types}\n"


def gmsh(*sections):
    bodies = (f"${name}\n{body.count(chr(10))}\n{body}$End{name}\n" for name, body in sections)
    return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + "".join(bodies)


def assembly(*instances, parts="A"):
    head = "".join(f"*Part, name={name}\n{ABAQUS}*End Part\n" for name in parts)
    body = "".join(f"*Instance, name=I, part={instance}*End Instance\n" for instance in instances)
    return f"{head}*Assembly\n{body}*End Assembly\n"


# Each text has exactly the points and cells of SQUARE.
TEXTS = {
    **{
        name: text(name)
        for name in [
            "abaqus_reference_point.inp",
            "colour.off",
            "dolfinx_meshtags.xdmf",
            "freefem.msh",
            "gmsh1.msh",
            "gmsh40.msh",
            "nastran.dat",
            "polydata.vtk",
            "ucd.inp",
        ]
    },
    "fenics.xml": gzip.decompress(sample("fenics.xml.gz")).decode(),
    "sections.msh": gmsh(
        ("Comments", "Point(1) = {0, 0, 0};\n"),
        ("Nodes", lines("{n} {} {} 0", POINTS[:2])),
        ("Nodes", lines("{n} {} {} 0", POINTS[2:], 3)),
        ("Elements", lines("{n} 2 0 {} {} {}", FAN[:1] + 1)),
        ("Elements", lines("{n} 2 2 1 1 {} {} {}", FAN[1:] + 1, 2)),
    ),
    "freefem.mesh": 'MeshVersionFormatted 0\nDimension\n2\nIdentifier\n"Triangles 9"\nGeometry\n"a.gmsh"\n'
    f"Vertices 5\n{lines('{} {} 1', POINTS)}# x\nTriangles\n1\n1 2 5 0\nSubDomainFromGeom\n1\n2 1 1 0\n"
    f"Triangles\n3\n{lines('{} {} {} 0', FAN[1:] + 1)}Tetrahedra 0\nEnd\n",
    "dealii.inp": f"# x\n# y\n5 5 0 0 0\n{lines('{n} {} {} 0', POINTS, 10)}"
    f"{lines('{n} 0 tri {} {} {}', FAN + 10)}5 1 line 10 11\n",
    "blocks.inp": "*heading\nZONE N=1\n*node\n1,-1,-1,\n** x\n2,1.D0,-1\n*Node Output\nU\n*node, nset=b\n"
    "3,1,1,0,0,0,1\n4,-1,1\n5\n*element,\n type=s3r\n1,1,2,\n5\n2,2,3,5,\n"
    "*ELEMENT,TYPE=DC2D3\n3,3,4,5\n4,4,1,5\n",
    "inside.inp": f"*Part, name=A\n*End Part\n*Assembly\n*Instance, part=a\n{ABAQUS}"
    "*End Instance\n*End Assembly\n",
    "fields.bdf": "SOL 101\nCEND\nINCLUDE 'loads.dat'\nBEGIN BULK\n$ x\ngrid,1,,-1.,-1.\n"
    "GRID\t2\t\t.1+1\t-10.-1\n"
    f"{'GRID   *':8}{3:<32}{'1.0D0':16}{'1.':16}*G3\n*G3     0.\nGRID*,4,,-1.,1.,*\n*,0.\n"
    "GRID           5 $ x\n"
    "CTRIAR,1,1,1,2,5,30.,.1\nCTRIA6,2,1,2,3,5,,,,+A\n+A,30.\nCTRIA3,3,1,3,4,5\nCTRIAX6,4,1,4,,1,,5\nENDDATA\n",
    "point.dat": f'TITLE = "x"\nVARIABLES = "u", "x [m]"\n"y [m]"\n{ZONE}'
    f"{lines('7 {}, {}', POINTS)}{CORNERS}",
    "block.dat": "variables = x y p\nzone nodes=5 elements=4 zonetype=fetriangle\n"
    "varlocation=([3]=cellcentered)\n"
    f'{flat(POINTS.T)}\n4*0.5\n{CORNERS}TEXT X=1, T="x"\n',
    "a.su2": f"% x\nNDIME= 2\nNELEM= 4\n{lines('5 {} {} {} {n}', FAN)}"
    f"NPOIN= 5 5\n{lines('{} {} {n}', POINTS)}",
    "a.mdpa": f"Begin Nodes\n{lines('{n} {} {} 0', POINTS[:1], 7)}End Nodes\nBegin Nodes // x\n"
    f"{lines('{n} {} {} 0', POINTS[1:], 8)}End Nodes\nBegin Elements SmallDisplacementElement2D3N\n"
    f"{lines('{n} 0 {} {} {}', FAN + 7)}End Elements\n",
    "a.obj": f"# x\nmtllib a.mtl\n{lines('v {} {} 0 1 0 0', POINTS)}vt 0 0\no a\nf 1/1 2/1 5/1 # x\n"
    "g b\nf 2//1 3//1 \\\n5//1\nf -3 -2 -1\nf 4 1 5\n",
    "a.off": f"# x\nCOFF 5 4 0\n{lines('{} {} 0 9 9 9 1 # x', POINTS)}\n{FACES}",
    "wrapped.off": f"OFF\n5 4 0\n{flat(in_space(POINTS))}\n{flat(FACES.split())}\n",
    "wrapped.mesh": f"Dimension 2 Vertices 5\n{flat(in_space(POINTS))}\nTriangles 4\n"
    + lines("{} {} {} 0 {} {} {} 0", FAN.reshape(2, 6) + 1),
    "a.ply": PLY.format("ascii") + lines("9 {} {}", POINTS) + lines("3 {} {} {} 9", FAN) + "0 1\n",
    "a.vol": f"mesh3d\ndimension\n2\n\n# x\nsurfaceelements\n4\n{lines('2 1 0 0 3 {} {} {}', FAN + 1)}\n"
    f"points\n5\n{XYZ}\nface_transparencies\n1\n1 1\nendmesh\n",
    "field.vtk": vtk(FACES, "5 5 5 5").replace("POINTS", "FIELD f 1\nPoints 1 1 int\n7\nPOINTS"),
    "mixed.xdmf": xdmf(
        grid(cells=[1, 1, 0, 2, 2, 0, 1, *np.insert(FAN, 0, 4, axis=1).flat], kind='Type="Mixed"')
    ),
    "reference.xdmf": xdmf(
        item(FAN + 1) + '<Grid><Topology Type="triangle" BaseOffset="1"><DataItem Reference="XML">'
        '/Xdmf/Domain/DataItem[1]</DataItem></Topology><Geometry Type="X_Y">'
        f"{item(POINTS[:, 0])}{item(POINTS[:, 1])}</Geometry></Grid>"
    ),
}
BINARIES = {
    "a.ply": PLY.format("binary_big_endian").encode()
    + b"".join(struct.pack(">B2f", 200, *point) for point in POINTS)
    + b"".join(struct.pack(">B3iB", 3, *cell, 200) for cell in FAN)
    + struct.pack(">2i", 0, 1),
    # This file has a section of corners, which the reader skips.
    "a.meshb": struct.pack(">5i4i3i", 1, 2, 3, 20, 2, 13, 36, 1, 1, 4, 0, 5)
    + b"".join(struct.pack(">2di", *point, 0) for point in POINTS)
    + struct.pack(">3i16ii", 6, 0, 4, *np.insert(FAN + 1, 3, 0, axis=1).flat, 54),
}
WRITTEN = sorted(str(path.relative_to(DATA).as_posix()) for path in DATA.glob("*/*"))


@pytest.mark.parametrize("name", TEXTS)
def test_a_text_is_read_whatever_its_name_encoding_and_packing(read, name):
    content = TEXTS[name]
    windows = content.replace("\n", "\r\n")
    for files in (
        {name.upper(): content},
        {"a": windows.encode("utf-16")},
        {"a.vtu": windows.encode("utf-8-sig")},
        {"a.step.gz": gzip.compress(content.encode())},
    ):
        found = read(files)
        assert (mesh(found), found.remarks) == (SQUARE, [])


@pytest.mark.parametrize("name", BINARIES)
def test_big_endian_files_with_extras(read, name):
    assert mesh(read(BINARIES[name])) == SQUARE


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("abaqus_two_parts.inp", (8, 2, 8)),
        ("two_pieces.vtu", (8, 2, 8)),
        ("local_system.bdf", (4, 1, 5)),
        ("gmsh41_parametric.msh", (162, 66, 4)),
        ("gmsh_binary.vtk", (162, 66, 4)),
        ("gmsh_order2.mesh", (162, 66, 4)),
        ("fenics.xml.gz", (4, 1, 4)),
        ("quads.off", (8, 1, 4)),
        ("pieces_with_ghosts.vtu", (24, 6, 4)),
    ],
)
def test_sample_files(read, name, expected):
    assert measures(read({name: sample(name)})) == expected


@pytest.mark.parametrize("name", WRITTEN)
def test_what_gmsh_and_vtk_write(read, name):
    coarse = name.startswith(("gmsh/", "vtk/rectilinear"))
    found = read(sample(name))
    assert (measures(found), found.remarks) == ((8, 1, 4) if coarse else (24, 6, 4), [])
    np.testing.assert_allclose(np.abs(mesh(found).points).max(axis=0), 1, rtol=1e-5)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *(
            (f"a.{suffix}", {})
            for suffix in ["meshb", "med", "h5m", "hmf", "vol.gz", "post", "wkt", "stl", "bdf", "lb8.ugrid"]
        ),
        ("a.stl", {"binary": True}),
        ("a.msh", {"file_format": "ansys", "binary": False}),
        ("a.xdmf", {"data_format": "XML"}),
    ],
)
def test_what_meshio_writes(read, tmp_path, name, options):
    path = write(tmp_path / name, in_space(POINTS), {"triangle": FAN.astype(np.int32)}, **options)
    assert measures(read({name if "ugrid" in name else "b": path.read_bytes()})) == (4, 1, 4)


def test_every_kind_has_a_reader_and_is_documented():
    assert set(KINDS) == set(readers.READERS) | set(library.FORMATS)
    page = (DATA.parents[2] / "docs" / "mesh-formats.md").read_text(encoding="utf-8")
    table = page.split("## What is read")[1].split("\n## ")[0]
    listed = " ".join(row.split("|")[1] for row in table.splitlines() if row.startswith("|"))
    names = [name.partition(" .")[0] for name in KINDS]
    assert [name for name in names if not re.search(rf"(?i)\b{re.escape(name)}\b", listed)] == []


def test_the_readers_keep_single_precision(read):
    assert read(TEXTS["polydata.vtk"]).points.dtype == read(BINARIES["a.ply"]).points.dtype == np.float32


def test_doubled_points_are_kept_and_ghost_cells_are_dropped(read):
    assert len(read(sample("slit.msh")).points) == 27
    assert len(read(sample("two_pieces.vtu")).points) == 10
    assert len(read(sample("pieces_with_ghosts.vtu")).cells["triangle"]) == 24


# These formats declare no total count, so a truncated file may still be valid.
OPEN_ENDED = ("obj", "bdf", "blocks.inp", "order3.inp", "nastran.dat", "sections.msh", "freefem.mesh")


@pytest.mark.parametrize("name", [name for name in [*TEXTS, *WRITTEN] if not name.endswith(OPEN_ENDED)])
def test_a_truncated_file_is_never_read_as_a_smaller_mesh(read, name):
    content = TEXTS[name].encode() if name in TEXTS else sample(name)
    whole = measures(read(content))
    for share in (0.4, 0.6, 0.8, 0.9):
        try:
            assert measures(read(content[: int(share * len(content))])) == whole
        except Refusal:
            continue


@pytest.mark.parametrize(
    "name",
    [
        "gmsh1.msh",
        "gmsh41_parametric.msh",
        "gmsh_binary.vtk",
        "gmsh_order2.mesh",
        "fenics.xml.gz",
        "two_pieces.vtu",
        "quads.off",
        "freefem.msh",
        "ucd.inp",
        "abaqus_two_parts.inp",
        "gmsh/order2.unv",
        "gmsh/order2.su2",
    ],
)
def test_a_truncated_file_is_reported_as_truncated(read, name):
    content = sample(name)
    with pytest.raises(Refusal, match="it is truncated"):
        read(content[: 2 * len(content) // 3])


SHIFTED = np.add(POINTS, [2, 0])
TWO_ZONES = f"VARIABLES = X Y\n{ZONE}{XY}{CORNERS}"


@pytest.mark.parametrize(
    ("content", "remark"),
    [
        (assembly("A\n", "A\n2., 0., 0.\n"), "2 instances were put in place."),
        (xdmf(collection("Spatial", grid() + grid(SHIFTED))), "Its 2 grids were joined."),
        (xdmf(grid() + grid(SHIFTED) + grid(cells=FAN[:2, ::-1])), "Its 2 grids were joined."),
        (TWO_ZONES + ZONE + lines("{} {}", SHIFTED) + CORNERS, "Its 2 zones were joined."),
        (
            f"{TWO_ZONES}ZONE N=5 E=4 ZONETYPE=FETRIANGLE VARSHARELIST=([2]=1) "
            "CONNECTIVITYSHAREZONE=1\n1 3 3 1 2",
            "Its 2 zones were joined.",
        ),
        (
            "NZONE= 2\n"
            + "".join(
                f"NDIME= 2\nNELEM= 4\n{lines('5 {} {} {}', FAN)}NPOIN= 5\n{lines('{} {}', points)}"
                for points in (POINTS, SHIFTED)
            ),
            "Its 2 zones were joined.",
        ),
        (
            "".join(f"SOLID a\n{lines(FACET, p[FAN].reshape(4, 6))}ENDSOLID\n" for p in (POINTS, SHIFTED)),
            None,
        ),
    ],
    ids=["abaqus", "collection", "grids", "tecplot", "shared", "su2", "stl"],
)
def test_several_parts_are_read_whole(read, content, remark):
    found = read(content)
    assert (measures(found), found.remarks) == ((8, 2, 8), [remark] if remark else [])
    assert (found.points[:, 0].min(), found.points[:, 0].max()) == (-1, 3)


@pytest.mark.parametrize(
    ("content", "remark"),
    [
        (assembly("A\n", parts="AB"), "Part B has no instance and was left out."),
        (GRIDS + TRIAS + "CELAS2,9,1.,1\n", "Its CELAS2 cards were left out."),
        ("BEGIN BULK\n" + GRIDS + TRIAS, "no ENDDATA"),
        (xdmf(collection("Temporal", grid() + grid(SHIFTED))), "each of 2 times, and the first was read"),
        (
            "VARIABLES = X Y\n"
            + "".join(f"{ZONE}SOLUTIONTIME={t}\n{lines('{} {}', POINTS + t)}{CORNERS}" for t in (0, 1)),
            "2 times, and the mesh of the first was read",
        ),
        (
            xdmf(
                grid()
                + collection("Temporal", '<xi:include xpointer="element(/1/1/1)"/><xi:include href="x"/>')
            ),
            "each of 2 times",
        ),
        (TWO_ZONES.replace("X Y", "R S"), "R and S were taken as the coordinates"),
        (TEXTS["a.off"] + "3 0 1 2\n", "ignored the last 1"),
    ],
    ids=lambda value: value[:20],
)
def test_omitted_data_are_reported(read, content, remark):
    found = read(content)
    assert mesh(found) == SQUARE
    assert [remark in sentence for sentence in found.remarks] == [True]


def test_a_file_of_one_partition_says_so(read):
    assert read(sample("one_partition.msh")).remarks[0].startswith("It holds one of 2 partitions")


def with_point(system, point):
    """Return the square as a Nastran file, with its first point given in coordinate system 1."""
    return f"{system}\nGRID,1,1,{point}\n" + GRIDS.partition("\n")[2] + TRIAS


@pytest.mark.parametrize(
    ("content", "first"),
    [
        # An instance is shifted before it is turned.
        (assembly("A\n3., 0., 0.\n1., 0., 0., 1., 0., 1., 90.\n"), [2, 1, 0]),
        (assembly("A\n0, 0, 0\n0, 0, 0, 2, 0, 0, 90\n"), [-1, 0, -1]),
        ("*System\n5, 6, 7\n" + ABAQUS, [4, 5, 7]),
        ("*System\n5, 0, 0, 5, 2, 9\n" + ABAQUS, [6, -1, 0]),
        ("*System\n0, 0, 0, 0, 1, 0\n0, 1, 1\n" + ABAQUS, [0, -1, -1]),
        ("*System\n5, 6, 7\n*System\n" + ABAQUS, [-1, -1, 0]),
        (ABAQUS.replace("*Node\n1, -1.0, -1.0", "*Node, system=C\n1, 2, 90, 3\n*Node"), [0, 2, 3]),
        (ABAQUS.replace("*Node\n1, -1.0, -1.0", "*Node, system=S\n1, 2, 90, 30\n*Node"), [0, 3**0.5, 1]),
        (with_point("CORD2R,1,,1.,0.,0.,1.,0.,1.\n,1.,1.,0.", "2.,3.,4."), [-2, 2, 4]),
        (with_point("CORD2C,1,,1.,0.,0.,1.,0.,1.,+\n+,2.,0.,0.", "2.,90.,4."), [1, 2, 4]),
        (with_point("CORD2S,1,,0.,0.,0.,0.,0.,1.\n,1.,0.,0.", "2.,30.,90."), [0, 1, 3**0.5]),
        (
            with_point("CORD2R,1,2,1.,90.,0.,1.,90.,1.\n,2.,90.,0.\nCORD2C,2,,5.,0.,0.,5.,0.,1.\n,6.", "1."),
            [5, 2, 0],
        ),
        (with_point("CORD1R,7,2,3,4,1,5,9,3\nGRID,9,,0.,0.,1.", "1.,1."), [0, 2**0.5, 0]),
        ("GRDSET,,1\nCORD2R,1,,1.,0.,0.,1.,0.,1.\n,2.\n" + GRIDS + TRIAS, [0, -1, 0]),
    ],
    ids=range(14),
)
def test_points_are_put_where_their_system_says(read, content, first):
    found = read(content)
    np.testing.assert_allclose(found.points[found.cells["triangle"][0, 0]], first, atol=1e-12)


@pytest.mark.parametrize(
    ("kinds", "name"),
    [
        ("CPE3H CPS3T CAX3 CGAX3 DC2D3 AC2D3 M3D3 SFM3D3 R3D3 S3 S3RS DS3 STRI3", "triangle"),
        ("CPE6MH CPS6 CAX6M DC2D6 M3D6 STRI65", "triangle6"),
        ("CPE4RH CPEG4 CPS4I CAX4R DCAX4 M3D4R S4 S4R5 S4RSW DS4", "quad"),
        ("CPE8R CPS8 S8R5 M3D8", "quad8"),
        ("S9R5 M3D9R", "quad9"),
        ("T2D2 B21 B23 B31H DC1D2 SAX1", "line"),
        ("T2D3 B22 B32", "line3"),
    ],
)
def test_abaqus_element_names(read, kinds, name):
    count = int(name[-1]) if name[-1].isdigit() else {"line": 2, "triangle": 3, "quad": 4}[name]
    for kind in kinds.split():
        row = ", ".join(map(str, range(1, count + 1)))
        cells = read(f"*Node\n{lines('{n}, {}, {}', GRID)}*Element, type={kind}\n1, {row}\n").cells
        assert {key: block.tolist() for key, block in cells.items()} == {
            name: [[0, 2, 1] if name == "line3" else list(range(count))]
        }


def fenics_quads():
    vertices = lines('<vertex index="{n}" x="{}" y="{}"/>', GRID, 0)
    cells = lines('<quadrilateral index="{n}" v0="{0}" v1="{1}" v2="{3}" v3="{2}"/>', QUADS, 0)
    return f'<dolfin><mesh dim="2"><vertices>{vertices}</vertices><cells>{cells}</cells></mesh></dolfin>'


@pytest.mark.parametrize(
    "content",
    [
        xdmf(grid(GRID, QUADS, 'TopologyType="Quadrilateral"')),
        xdmf(grid(GRID, QUADS[:, [0, 1, 3, 2]], 'TopologyType="Quadrilateral"')),
        fenics_quads(),
        f"VARIABLES = X, Y\nZONE I=3, J=3\n{lines('{} {}', GRID)}",
        f"VARIABLES = X, Y\nZONE I=3, J=3\n{flat(GRID.T)}\n",
        f"VARIABLES = X, Y\nZONE N=9 E=4 F=FEBLOCK\n{flat(GRID.T)}\n{lines('{} {} {} {}', QUADS + 1)}",
        f"9 4 0 0 0\n{lines('{n} {} {} 0', GRID)}{lines('{n} 0 quad {} {} {} {}', QUADS + 1)}",
        lines("GRID,{n},,{},{}", GRID) + lines("CQUADR,{n},1,{},{},{},{},0.", QUADS + 1),
        lines("v {} {} 0", GRID) + lines("f {} {} {} {}", QUADS + 1),
    ],
    ids=["xdmf", "xdmf by rows", "fenics", "ordered", "ordered block", "tecplot", "ucd", "nastran", "obj"],
)
def test_quadrilateral_corners_are_in_cyclic_order(read, content):
    assert read(content).cells["quad"].tolist() == QUADS.tolist()


def piece():
    return re.sub("<Piece.*\n(?=</Unstr)", "", text("two_pieces.vtu"))


def listing(kind, entries):
    return f'<VTKFile type="{kind}"><{kind}>{entries}</{kind}></VTKFile>'


NODE, ELE = text("triangle.node"), text("triangle.ele")
TOGETHER = {
    "abaqus": {
        "a.inp": '*Node, input="my nodes"\n*INCLUDE,\n INPUT=C:\\work\\B.INP\n** *Include, input=gone',
        "my nodes": NODES,
        "b.inp": "*Element, type=CPS3\n*Include, input=cells.txt\n",
        "cells.txt": ELEMENTS,
    },
    "nastran": {"a.bdf": f"BEGIN BULK\nINCLUDE 'bulk/\n  b.bdf'\n{TRIAS}ENDDATA", "b.bdf": GRIDS},
    "triangle": {"a.node": NODE, "a.ele": ELE},
    "triangle from 0": {
        "a.1.node": f"# x\n5 2 1 1\n{lines('{n} {} {} 0.5 1 # x', POINTS, 0)}# y\n",
        "A.1.ELE.gz": gzip.compress(f"4 6 1\n{lines('{n} {0} {1} {2} {0} {1} {2} 0.5', FAN, 0)}".encode()),
    },
    "pvtu": {"a.pvtu": listing("PUnstructuredGrid", '<Piece Source="a/0.vtu"/>'), "0.vtu": piece()},
    "xdmf": {
        "a.xdmf": xdmf(
            collection("Temporal", '<xi:include href="b.xmf" xpointer="xpointer(//Domain/Grid)"/>')
        ),
        "b.xmf": xdmf(grid()),
    },
    "raw": {
        "a.xdmf": xdmf(grid()).replace(
            f'"8">{flat(POINTS)}', '"8" Format="Binary" Endian="Big" Seek="2">Übung.raw'
        ),
        "U\u0308bung.raw": b"xx" + POINTS.astype(">f8").tobytes(),
    },
}


@pytest.mark.parametrize("case", TOGETHER)
def test_files_that_go_together(read, case):
    files = TOGETHER[case]
    assert mesh(read(files)) == SQUARE
    contents = {name: c if isinstance(c, bytes) else c.encode() for name, c in reversed(files.items())}
    assert main_file(contents) == next(iter(files))


@pytest.mark.parametrize("case", TOGETHER)
def test_a_missing_companion_is_named(read, case):
    *present, (missing, _) = TOGETHER[case].items()
    name = missing.removesuffix(".gz").replace("U\u0308", "Ü")
    with pytest.raises(Refusal, match=f"(?i){name}.* come with it"):
        read(dict(present))


def test_triangle_is_read_from_its_ele_too(read):
    with pytest.raises(Refusal, match=r"a\.1\.node must come with it"):
        read({"a.1.ele": ELE})
    assert mesh(read({"a.1.ele": ELE, "a.1.node": NODE})) == SQUARE


def test_a_series_needs_only_the_files_of_its_first_time(read):
    times = '<DataSet timestep="0" file="b.vtu"/><DataSet timestep="1" file="gone.vtu"/>'
    found = read({"a.pvd": listing("Collection", times), "b.vtu": sample("two_pieces.vtu")})
    assert measures(found) == (8, 2, 8)
    assert found.remarks[0] == "It lists 2 times, and the mesh of the first was read."


def test_dolfinx_with_tags_and_a_series_in_hdf5(read, tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as store:
        store.update(
            {"Mesh/points": POINTS, "Mesh/cells": FAN, "Tags/cells": FAN[2:], "Tags/sides": FAN[:, :2]}
        )

    def topology(kind, key):
        return f'<Topology TopologyType="{kind}"><DataItem Format="HDF">./a.h5:/{key}</DataItem></Topology>'

    points = '<Geometry GeometryType="XY"><DataItem Format="HDF">a.h5:/Mesh/points</DataItem></Geometry>'
    same = "<xi:include xpointer=\"xpointer(/Xdmf/Domain/Grid[@Name='mesh']/{})\"/>"
    content = xdmf(
        f'<Grid Name="mesh">{topology("Triangle", "Mesh/cells")}{points}</Grid>'
        f"<Grid>{same.format('Geometry')}{topology('Triangle', 'Tags/cells')}</Grid>"
        f"<Grid>{same.format('Geometry')}{topology('PolyLine', 'Tags/sides')}</Grid>"
        + collection("Temporal", 2 * f"<Grid>{same.format('*[self::Topology or self::Geometry]')}</Grid>")
    )
    found = read(content)
    assert (mesh(found), len(found.cells["triangle"]), found.remarks) == (SQUARE, 4, [])
    assert main_file({"a.h5": (tmp_path / "a.h5").read_bytes(), "a": content.encode()}) == "a"
    with pytest.raises(Refusal, match="does not hold the array"):
        read(content.replace("Tags/sides", "gone"))
    with pytest.raises(Refusal, match=r"open the \.xdmf that goes with it"):
        read((tmp_path / "a.h5").read_bytes())


def test_blocks_of_one_type_in_hmf_are_all_read(read, tmp_path):
    meshio.write(tmp_path / "b.hmf", meshio.Mesh(POINTS, [("triangle", FAN[:2]), ("triangle", FAN[2:])]))
    assert mesh(read((tmp_path / "b.hmf").read_bytes())) == SQUARE


def test_unrelated_meshes_are_not_dropped_but_accessories_are():
    files = {"b.msh": sample("gmsh1.msh"), "b.geo": b"Point(1) = {0, 0, 0};", "b.h5": b""}
    assert main_file(files) == "b.msh"
    with pytest.raises(ValueError, match=r"a\.inp and b\.msh do not refer to each other"):
        main_file(files | {"a.inp": b"*Heading\nfrom b.msh\n** *Include, input=b.msh\n" + ABAQUS.encode()})
    with pytest.raises(ValueError, match=r"a\.node and b\.ele"):
        main_file({"a.node": NODE.encode(), "b.ele": ELE.encode()})


@pytest.mark.parametrize("absolute", [False, True])
@pytest.mark.parametrize(
    ("template", "other"),
    [
        (f"*Node, input={{}}\n*Element, type=CPS3\n{ELEMENTS}", NODES),
        ("INCLUDE '{}'\n" + TRIAS, GRIDS),
        (listing("PUnstructuredGrid", '<Piece Source="{}"/>'), piece()),
        (xdmf('<xi:include href="{}"/>'), grid()),
        (xdmf(grid()).replace(f">{flat(POINTS)}", ' Format="Binary">{}'), POINTS.tobytes()),
    ],
    ids=["abaqus", "nastran", "pvtu", "include", "raw"],
)
def test_only_an_unconfined_file_can_refer_to_another_folder(read, tmp_path, template, other, absolute):
    files = {"inside/a": template.format(tmp_path / "other" if absolute else "../other"), "other": other}
    assert mesh(read(files, confined=False)) == SQUARE
    with pytest.raises(Refusal, match="another file"):
        read(files)


@pytest.mark.parametrize("route", ["link", "storage", "virtual"])
def test_a_confined_hdf5_file_may_not_link_to_other_files(read, tmp_path, route):
    path, other = write(tmp_path / "b.med", POINTS, {"triangle": FAN}), str(tmp_path.parent / "other")
    with h5py.File(path, "a") as store:
        if route == "link":
            store["x"] = h5py.ExternalLink(other, "x")
        elif route == "storage":
            store.create_dataset("x", (1,), "f8", external=[(other, 0, 8)])
        else:
            layout = h5py.VirtualLayout((1,), "f8")
            layout[:] = h5py.VirtualSource(other, "x", (1,))
            store.create_virtual_dataset("x", layout)
    assert mesh(read(path.read_bytes(), confined=False)) == SQUARE
    with pytest.raises(Refusal, match="another file"):
        read(gzip.compress(path.read_bytes()))


def test_one_file_is_not_used_for_two_different_references(read):
    pieces = listing("PUnstructuredGrid", '<Piece Source="0/b.vtu"/><Piece Source="1/b.vtu"/>')
    with pytest.raises(Refusal, match=r"1/b\.vtu, that did not come"):
        read({"a": pieces, "b.vtu": piece()})


def test_unpacking_is_bounded(read, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 1000)
    with pytest.raises(Refusal, match=r"limit of 0\.001 MB when unpacked"):
        read(gzip.compress(b" " * 2000))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        *(
            (f"{ABAQUS}*{name}\n1, 2\n", rf"\*{name}.*Abaqus/CAE")
            for name in ["NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN"]
        ),
        (ABAQUS + "*Element, type=U7\n9, 1, 2, 3\n", "the type U7"),
        (ABAQUS + "*Element, type=C3D4\n9, 1, 2, 3, 4\n", "volume mesh"),
        (ABAQUS + "*Node\n5, 0.5, 0\n", "node 5 is given twice"),
        (ABAQUS + "9, 1, 2, 3, 4\n", "has 4 nodes, and the type CPS3 has 3"),
        (ABAQUS + "9, 1, 2, 8\n", "node 8, which the file does not define"),
        (ABAQUS + "*Node\n6, <a>, 0\n", "PARAMETER"),
        (assembly("B\n"), "the part B, which it does not define"),
        ("*Include, input=a\n", "includes itself"),
        (GRIDS + TRIAS + "CQUAD1,9,1,1,2,3,4\n", "CQUAD1"),
        (GRIDS + TRIAS + "CTETRA,9,1,1,2,3,4\n", "volume mesh"),
        (GRIDS + TRIAS + "=,*1,=,*1\n", "replication"),
        (GRIDS + TRIAS + "BEGIN SUPER=1\n", "superelements"),
        (GRIDS + TRIAS + "CTRIA3 9 1 1 2 3\n", "neither commas nor fields of 8 columns"),
        (with_point("", "0."), "system 1, which it does not define"),
        (with_point("CORD2R,1,1,0.,0.,0.,0.,0.,1.\n,1.", "0."), "in terms of itself"),
        (with_point("CORD2R,1,,0.,0.,0.,0.,0.,1.", "0."), "lie on one line"),
        (vtk(FACES, "5 5 5 61"), "cell type 61"),
        (vtk("4 0 1 2 3", "10"), "volume mesh"),
        (vtk(FACES, "5 5 5 5") * 2, "more than one POINTS"),
        (2 * (vtk(FACES, "5 5 5 5") + "POINT_DATA 5\n"), "several datasets"),
        (piece().replace("5 5 5 5", "5 5 5 99"), "cell type 99"),
        (text("vtk/strips_lzma.vtp").replace("LZMA", "LZ4"), "LZ4.*ZLib"),
        (TEXTS["sections.msh"].replace("1 2 0 1", "1 34 0 1"), "element type 34"),
        (TEXTS["sections.msh"].replace("1 2 0 1", "1 4 0 3 1"), "volume mesh"),
        (TEXTS["sections.msh"].replace("1 2 0 1", "1 2 1 1"), "fewer than the 3 nodes"),
        (TEXTS["sections.msh"].replace("-1.0", "-1,0"), "write decimals with a point"),
        (TEXTS["gmsh40.msh"].replace("1 2 2 4", "1 2 2 3"), "more entries than it announces"),
        (TEXTS["freefem.mesh"].replace("End", "Vertices 1 0 0 0"), "more than one Vertices"),
        (TEXTS["freefem.mesh"].replace("Tetrahedra 0", "Tetrahedra 1 1 2 3 4 0"), "volume mesh"),
        (TEXTS["ucd.inp"].replace("4 0 tri", "4 0 blob"), "the type blob"),
        (TEXTS["a.ply"].replace("element face", "element tristrips"), "tristrips"),
        (TEXTS["a.obj"] + "surf 0 1 0 1 1 2 3 4\n", "surf"),
        (TWO_ZONES.replace("ET=TRIANGLE", "ZONETYPE=FEPOLYGON"), "POLYGON"),
        (xdmf(grid(kind='TopologyType="2DSMesh"')), "2dsmesh.*ParaView"),
        (xdmf(grid(cells=[33, 0, 1], kind='TopologyType="Mixed"')), "cell type 33"),
        (xdmf(grid()).replace("<DataItem", '<DataItem ItemType="HyperSlab"'), "hyperslab"),
        ("(2 2)\n(12 (1 1 4 1 1))\n(13 (2 1 8 2 2)(\n", "Fluent.*ParaView"),
        ("$STRUCTURE\n$COOR\n1 0 0 0\n$COOR\n2 0 0 0\n", "several PERMAS"),
        ("TIN (((0 0 0, 1 0 0, 0 1 0, 0 0 0)))\n" * 2, "more than one TIN"),
        (b"CDF\x01\0\0", "Exodus files cannot be uploaded"),
        (gmsh(), "no \\$Elements.*mesh it"),
        (GRIDS, "holds no triangles"),
        ('SetFactory("OpenCASCADE");\nDisk(1) = {0, 0, 0, 1};\n', "Gmsh script.*not yet a mesh"),
        ("4 2 0 0\n1 0 0\n2 1 0\n3 1 1\n4 0 1\n1 0\n1 1 2\n0\n", "triangle -pq"),
        ("ISO-10303-21;\nHEADER;\n", "STEP.*Gmsh"),
        ('include "a.idp"\nborder C(t=0, 2*pi){x=cos(t); y=sin(t);}\n', "FreeFEM script.*savemesh"),
        ("# Created by COMSOL Multiphysics\n", "COMSOL.*NASTRAN"),
        ("*KEYWORD\n*NODE\n", "LS-DYNA"),
        ("<dolfin><mesh_function/></dolfin>", "markers"),
        (b"PK\x03\x04\0\0", "ZIP.*unpack"),
        ("<!DOCTYPE html>\n$MeshFormat\n", "web page"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_is_not_read_is_named_and_not_called_damaged(read, content, cause):
    with pytest.raises(Refusal, match=cause) as refusal:
        read(content)
    assert not re.search("truncated|damaged", str(refusal.value))
