"""List the file types that are recognised but not read, with advice for each."""

from typing import NamedTuple

from fracviz.mesh.formats.refusal import BY_GMSH, BY_PARAVIEW, EXPORT


class UnsupportedFormat(NamedTuple):
    """A file type that is not read. An accessory file contains no mesh, but may be uploaded with one."""

    cause: str
    signature: bytes = b""
    suffixes: str = ""
    accessory: bool = False


def _mesh(name: str, signature: bytes, suffixes: str = "", advice: str = EXPORT) -> UnsupportedFormat:
    return UnsupportedFormat(f"it is {name}, which fracviz does not read; {advice}", signature, suffixes)


def _geometry(name: str, signature: bytes, suffixes: str = "", advice: str = "") -> UnsupportedFormat:
    advice = advice or "open it in Gmsh, mesh it in 2D and save the .msh"
    return UnsupportedFormat(f"it is {name}, not yet a mesh; {advice}", signature, suffixes, accessory=True)


HDF5 = UnsupportedFormat(
    "it is an HDF5 file, which does not say which of its arrays make a mesh; "
    "open the .xdmf that goes with it, and upload the two together",
    suffixes=".h5 .hdf5 .hdf",
    accessory=True,
)
POLY = _geometry(
    "an outline for Triangle (.poly)", b"", ".poly", "run `triangle -pq` on it and open the .node and .ele"
)
CGNS = _mesh("a CGNS file", rb"\A.{4}ADF Database", ".cgns", BY_GMSH)
VTKHDF = _mesh("a VTKHDF file", b"", ".vtkhdf", BY_PARAVIEW)
NETGEN_NEUTRAL = _mesh("a Netgen neutral file", b"", advice="save the mesh as .vol")
_MATLAB_ADVICE = "save the points and triangles as .off or .obj, or with stlwrite"

# Each signature is a regular expression for the first bytes of a file. The ^ matches at every line start.
FOREIGN = (
    UnsupportedFormat("it is in MFEM's format, not Medit's; export it as Gmsh or VTK", rb"\A\s*MFEM"),
    UnsupportedFormat(
        "it is a ZIP archive or an office document; if it holds a mesh, unpack it and open that",
        rb"\APK\x03\x04",
    ),
    UnsupportedFormat(
        "it is an archive; unpack it and open the mesh in it",
        rb"\A(BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|(?s:.{257})ustar)",
    ),
    UnsupportedFormat(
        f"it is a picture or a document; {EXPORT}", rb"\A(\x89PNG|\xff\xd8\xff|GIF8|%PDF|%!PS|\{\\rtf)"
    ),
    UnsupportedFormat(
        "it is a web page; download the file itself, with the link named Raw or Download",
        rb"\A\s*(?i:<!doctype html|<html)",
    ),
    UnsupportedFormat(
        "it is a Git LFS pointer to a file; fetch the file with `git lfs pull`", rb"\Aversion \S+git-lfs"
    ),
    UnsupportedFormat(
        "it holds FEniCS's markers or values for a mesh; open the .xml of the mesh itself",
        rb"<dolfin[^<>]*>\s*<(mesh_?function|mesh_value_collection|function_data)",
        accessory=True,
    ),
    UnsupportedFormat(
        "it is an extra file of a Triangle mesh; open the .node and the .ele",
        suffixes=".edge .neigh .area .face",
        accessory=True,
    ),
    UnsupportedFormat(
        "it holds an OBJ file's materials; open the .obj", rb"^newmtl ", ".mtl", accessory=True
    ),
    UnsupportedFormat("it holds raw data; open the file that refers to it", suffixes=".bin", accessory=True),
    HDF5,
    POLY,
    CGNS,
    VTKHDF,
    _geometry("STEP geometry", rb"\A\s*ISO-10303-21", ".step .stp"),
    _geometry("IGES geometry", rb"\A.{72}S[ 0]{6}1$", ".iges .igs"),
    _geometry("OpenCASCADE geometry", rb"^CASCADE Topology|<XAO\b", ".brep .xao"),
    _geometry(
        "a FreeFEM script",
        rb"^[ \t]*(border \w+ *\(|mesh \w+ *=)",
        ".edp .idp",
        'add savemesh(Th, "a.msh"); to it and run it',
    ),
    _geometry(
        "a Gmsh script (.geo)",
        rb"^[ \t]*(SetFactory *\(|(Point|Rectangle|Disk) *\(\w+\) *=)",
        ".geo .geo_unrolled",
    ),
    _geometry("Netgen geometry", rb"^(splinecurves2d|algebraic3d)", ".in2d", "mesh it and save the .vol"),
    _geometry(
        "a drawing",
        rb"<svg\b|\A\s*0\nSECTION\n|\AAC10\d\d",
        ".svg .dxf .dwg",
        "save it as STEP and mesh that in Gmsh",
    ),
    _mesh(
        "a COMSOL file",
        rb"^# Created by COMSOL|^\d+ Mesh # class",
        ".mphtxt .mphbin .mph",
        "export the mesh from COMSOL as NASTRAN (.nas)",
    ),
    _mesh("an LS-DYNA keyword file", rb"^(?i:\*KEYWORD|\*ELEMENT_S)", ".k .key .dyn"),
    _mesh("a Radioss file", rb"\A#RADIOSS", ".rad"),
    _mesh("an ANSYS archive", rb"^(?i:NBLOCK,|/PREP7)", ".cdb"),
    _mesh("a Gambit neutral file", rb"\*\* GAMBIT NEUTRAL FILE", ".neu", BY_PARAVIEW),
    _mesh(
        "a binary Tecplot file", rb"\A#!(TDV|SZPLT)", ".plt .szplt", "save it from Tecplot as ASCII (.dat)"
    ),
    _mesh("a Diffpack grid", rb"Finite element mesh \(GridFE\)", ".diff", BY_GMSH),
    _mesh("a Tochnog file", rb"\A\(-*Tochnog"),
    _mesh("a VRML file", rb"\A#VRML", ".wrl .vrml", BY_GMSH),
    _mesh("an X3D or glTF scene", rb"<X3D\b|\AglTF", ".x3d .glb .gltf", BY_PARAVIEW),
    _mesh("a Gmsh view (.pos)", rb'^(View "[^"]*" *\{|\$PostFormat)', ".pos", "save the mesh itself as .msh"),
    _mesh("a MATLAB file", rb"\A(MATLAB \d|%+ Matlab mesh)", ".m .mat", _MATLAB_ADVICE),
    _mesh("an OpenFOAM file", rb"^FoamFile\b", ".foam", "convert the case with foamToVTK"),
    _mesh("a GiD mesh", rb"^(?i:MESH\b.{0,80}\bdimension\b.{0,9}\bElemType)"),
    _mesh("a libMesh or XDA file", rb"\A(libMesh-|LIBM |DEAL 0)", ".xda .xdr"),
    _mesh("a DUNE grid file", rb"\A\s*DGF\b", ".dgf"),
    _mesh(
        "an older FreeFEM mesh", b"", ".am_fmt .amdba .am .nopo .ftq", 'save it with savemesh(Th, "a.msh")'
    ),
    _mesh("a Plot3D grid", b"", ".p3d", BY_GMSH),
    _mesh("an Iridium mesh", b"", ".ir3"),
    _mesh("a CEA triangulation", b"", ".mail"),
)
