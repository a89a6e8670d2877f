"""Reading one mesh file: Collada with pycollada, and STL and OBJ with trimesh.

Both libraries are imported only when a file needs them. They pass over much damage in silence, so
each file is also checked for being whole. Materials and textures are never opened.
"""

import io
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from robot_kinematics.errors import InputError
from robot_kinematics.formats.files import decode
from robot_kinematics.geometry import Array

# A file's scene can place one part many times, so its size alone does not bound this.
MAX_TRIANGLES = 6_000_000

_DAMAGED = "is truncated or corrupt. Export it again."
_LFS_POINTER = b"version https://git-lfs"
_STL_COUNT_BYTES = slice(80, 84)
_STL_HEADER_BYTES = 84
_STL_TRIANGLE_BYTES = 50
# The last line of a text STL, with the name of its solid, lies within this many bytes of the end.
_STL_ENDING_BYTES = 1000
_OBJ_CORNERS = 3
# The parts of a Collada file that give no geometry. Exporters often leave broken references there.
_COLLADA_APPEARANCE = re.compile(
    r"<(bind_material|instance_camera|instance_light|"
    r"library_(?:images|effects|materials|animations|cameras|lights))\b(?:[^>]*/>|.*?</\1>|.*)",
    re.DOTALL,
)
# Any direction will do on which no two corners of a real part lie equally far.
_SKEW_DIRECTION = np.sqrt((2.0, 3.0, 5.0))


class Mesh(NamedTuple):
    """The surface in a mesh file, on the file's own axes.

    Attributes:
        vertices: Rows of (x, y, z). They are in metres if the file states its unit.
        triangles: Rows of three indices into `vertices`.
        is_y_up: Whether the file says that its y axis points up.
    """

    vertices: Array
    triangles: Array
    is_y_up: bool = False


def parse_mesh(data: bytes, path: Path) -> Mesh:
    """Return the mesh in a file's bytes.

    Raises:
        InputError: It cannot be read. The message continues a sentence that names the file.
    """
    parsers = {".stl": _parse_stl, ".obj": _parse_obj, ".dae": _parse_collada}
    parser = parsers.get(path.suffix.lower())
    if parser is None:
        raise InputError("is not STL, Collada or OBJ. Convert it to one of those.")
    if data.startswith(_LFS_POINTER):
        raise InputError("is only a Git LFS pointer. Run 'git lfs pull'.")
    try:
        mesh = parser(data, path)
    except InputError:
        raise
    except ImportError as error:
        library = "pycollada" if error.name == "collada" else error.name
        raise InputError(f"needs {library}. Run 'pip install {library}'.") from None
    except Exception:  # Damage can raise an error of any kind in the libraries.
        raise InputError(_DAMAGED) from None
    if not np.isfinite(mesh.vertices).all():
        raise InputError(_DAMAGED)
    return mesh


def _parse_stl(data: bytes, path: Path) -> Mesh:
    # A binary file may begin with "solid" too, so its length tells the two forms apart.
    count = int.from_bytes(data[_STL_COUNT_BYTES], "little")
    binary_length = _STL_HEADER_BYTES + count * _STL_TRIANGLE_BYTES
    if count > 0 and len(data) >= binary_length:
        return _joined(_trimesh_parts(data[:binary_length], "stl"))
    if b"endsolid" not in data[-_STL_ENDING_BYTES:].replace(b"\0", b"").lower():
        raise InputError(_DAMAGED)
    return _joined(_trimesh_parts(_as_utf8(data, path), "stl"))


def _parse_obj(data: bytes, path: Path) -> Mesh:
    # The format has no end mark, so only a cut inside a line or before the faces can be seen.
    text = _as_utf8(data, path)
    kind, *values = text.rstrip().rpartition(b"\n")[2].split()
    if kind in (b"v", b"vn", b"f") and len(values) < _OBJ_CORNERS:
        raise InputError(_DAMAGED)
    return _joined(_trimesh_parts(text, "obj"))


def _as_utf8(data: bytes, path: Path) -> bytes:
    is_plain = data.isascii() and b"\0" not in data
    return data if is_plain else decode(data, path).encode()


def _trimesh_parts(data: bytes, file_type: str) -> Iterator[Mesh]:
    try:
        import trimesh
    except TypeError:  # Version 5 installs beside NumPy 1.21, but does not load with it.
        raise InputError("needs a trimesh that suits NumPy. Run: pip install 'trimesh<5'") from None

    scene = trimesh.load(
        io.BytesIO(data), file_type, force="scene", process=False, skip_materials=True
    )
    for part in scene.geometry.values():  # type: ignore[attr-defined]
        if isinstance(part, trimesh.Trimesh):
            yield Mesh(np.asarray(part.vertices), np.asarray(part.faces))


def _parse_collada(data: bytes, path: Path) -> Mesh:
    import collada

    text = decode(data, path)
    if "<!ENTITY" in text:
        raise InputError("declares XML entities, which are not read. Export it again.")
    geometry = _COLLADA_APPEARANCE.sub("", text[text.index("<COLLADA") :])
    document = collada.Collada(
        io.BytesIO(geometry.encode()), ignore=[collada.common.DaeUnsupportedError]
    )

    def parts() -> Iterator[Mesh]:
        scene = document.scene if document.scene else document.scenes[0]
        for placed in scene.objects("geometry"):
            for primitive in placed.primitives():
                surface = primitive.triangleset() if hasattr(primitive, "nvertices") else primitive
                if isinstance(surface, collada.triangleset.BoundTriangleSet) and len(surface):
                    yield Mesh(surface.vertex, surface.vertex_index)

    mesh = _joined(parts())
    asset = document.assetInfo
    unit = asset.unitmeter if asset.unitmeter else 1.0
    return Mesh(mesh.vertices * unit, mesh.triangles, is_y_up=asset.upaxis == "Y_UP")


def _joined(parts: Iterable[Mesh]) -> Mesh:
    """Return the parts as one mesh."""
    vertices = []
    triangles = []
    vertex_count = 0
    triangle_count = 0
    for part in parts:
        triangle_count += len(part.triangles)
        if triangle_count > MAX_TRIANGLES:
            raise InputError(f"has over {MAX_TRIANGLES:,} triangles. Simplify it.")
        distinct = _with_distinct_vertices(part)
        vertices.append(distinct.vertices)
        triangles.append(distinct.triangles + vertex_count)
        vertex_count += len(distinct.vertices)
    if triangle_count == 0:
        raise InputError(f"has no triangles: it {_DAMAGED}")
    return Mesh(np.vstack(vertices), np.vstack(triangles))


def _with_distinct_vertices(mesh: Mesh) -> Mesh:
    """Keep each corner of a triangle once. An STL repeats each about six times."""
    corners = mesh.triangles.ravel()
    # Sorting one number for each corner is ten times quicker than sorting rows.
    keys = (np.asarray(mesh.vertices, float) @ _SKEW_DIRECTION)[corners]
    _, first, index = np.unique(keys, return_index=True, return_inverse=True)
    vertices = np.asarray(mesh.vertices[corners[first]], float)
    return Mesh(vertices, index.reshape(-1, 3).astype(np.int32))
