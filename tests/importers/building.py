"""Small model files for tests to read, and measures of what was read."""

import base64
import io
import json
import struct
import zipfile

import numpy as np
import PIL.Image
from helpers import assert_near

from scenegraph.files import Files
from scenegraph.importers import read_model
from scenegraph.importers.hierarchy import flatten

TRIANGLE = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]
SQUARE = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]
# Its area is 3, and a fan from its first corner would cover 4.
L_SHAPE = [[2, 0, 0], [2, 1, 0], [1, 1, 0], [1, 2, 0], [0, 2, 0], [0, 0, 0]]
CUBE = [[x, y, z] for x in (0, 1) for y in (0, 1) for z in (0, 1)]
CUBE_FACES = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def load(path, content, root=None, packages=()):
    return read_model(write(path, content), Files(root), packages)


def lines(rows, prefix=""):
    return "".join(prefix + " ".join(map(str, row)) + "\n" for row in rows)


def picture(pixels, kind="PNG"):
    stream = io.BytesIO()
    PIL.Image.fromarray(np.array(pixels, np.uint8)).save(stream, kind, lossless=True)
    return stream.getvalue()


RED_PNG = picture([[[255, 0, 0]]])


def parts(model):
    return [part for node in model.nodes for part in node.parts]


def only_part(model):
    (part,) = parts(model)
    return part


def tree(model):
    return [(node.name, node.parent) for node in model.nodes]


def at_corners(mesh, name="vertices"):
    return getattr(mesh, name)[mesh.indices.ravel()]


def area_vectors(model):
    corners = [part.mesh.vertices[part.mesh.indices] for part in flatten(model) if part.mesh.corners == 3]
    a, b, c = np.moveaxis(np.concatenate(corners), 1, 0)
    return np.cross(b - a, c - a) / 2


def area(model):
    return np.linalg.norm(area_vectors(model), axis=1).sum()


def bounds(model):
    boxes = np.concatenate([part.mesh.box for part in flatten(model)])
    return [boxes.min(0), boxes.max(0)]


def close(actual, expected, tolerance=1e-5):
    assert_near(actual, np.broadcast_to(expected, np.shape(actual)), tolerance)


def binary_stl(triangles, header=b"", words=None):
    words = words or [0] * len(triangles)
    facets = (struct.pack("<12fH", 0, 0, 0, *np.ravel(t), word) for t, word in zip(triangles, words, strict=True))
    return header.ljust(80) + struct.pack("<I", len(triangles)) + b"".join(facets)


def text_stl(triangles, name=""):
    facets = (f"facet normal 0 0 0\nouter loop\n{lines(t, 'vertex ')}endloop\nendfacet\n" for t in triangles)
    return f"solid {name}\n{''.join(facets)}endsolid {name}\n"


def ply(encoding, *elements, comment=""):
    """Each element is (name, its property declarations, its rows)."""
    codes = {"uchar": "B", "ushort": "H", "int": "i", "float": "f", "double": "d"}
    header, body = f"ply\nformat {encoding} 1.0\ncomment {comment}\n", b""
    for name, properties, rows in elements:
        header += f"element {name} {len(rows)}\n" + "".join(f"property {entry}\n" for entry in properties)
        for row in rows:
            layout, values = "", []
            for entry, value in zip(map(str.split, properties), row, strict=True):
                layout += codes[entry[1]] + codes[entry[2]] * len(value) if entry[0] == "list" else codes[entry[0]]
                values += [len(value), *value] if entry[0] == "list" else [value]
            order = ">" if "big" in encoding else "<"
            body += lines([values]).encode() if encoding == "ascii" else struct.pack(order + layout, *values)
    return f"{header}end_header\n".encode() + body


XYZ = ["float x", "float y", "float z"]
RGB = ["uchar red", "uchar green", "uchar blue"]
INDICES = "list uchar int vertex_indices"


class Gltf:
    """A document that starts with one node and one triangle."""

    def __init__(self, vertices=TRIANGLE):
        self.buffer = b""
        self.json = {"asset": {"version": "2.0"}, "bufferViews": [], "accessors": [], "scenes": [{"nodes": [0]}]}
        self.primitive = {"attributes": {"POSITION": self.accessor(vertices)}}
        self.json |= {"meshes": [{"primitives": [self.primitive]}], "nodes": [{"mesh": 0}]}

    def view(self, data, **keys):
        self.json["bufferViews"].append({"buffer": 0, "byteOffset": len(self.buffer), "byteLength": len(data), **keys})
        self.buffer += data + b"\0" * (-len(data) % 4)
        return len(self.json["bufferViews"]) - 1

    def accessor(self, values, dtype="f4", **keys):
        array = np.array(values, dtype).reshape(len(values), -1)
        component = {"i1": 5120, "u1": 5121, "i2": 5122, "u2": 5123, "u4": 5125, "f4": 5126}[dtype]
        kind = {1: "SCALAR", 16: "MAT4"}.get(array.shape[1], f"VEC{array.shape[1]}")
        entry = {"bufferView": self.view(array.tobytes()), "componentType": component, "type": kind}
        self.json["accessors"].append({**entry, "count": len(array), **keys})
        return len(self.json["accessors"]) - 1

    def texture(self, data, **keys):
        images, textures = self.json.setdefault("images", []), self.json.setdefault("textures", [])
        images.append({"uri": data} if isinstance(data, str) else {"bufferView": self.view(data)})
        textures.append({"source": len(images) - 1, **keys})
        return {"index": len(textures) - 1}

    def material(self, **keys):
        self.json["materials"], self.primitive["material"] = [keys], 0

    def text(self, uri=None):
        uri = uri or "data:application/octet-stream;base64," + base64.b64encode(self.buffer).decode()
        return json.dumps({**self.json, "buffers": [{"byteLength": len(self.buffer), "uri": uri}]})

    def glb(self):
        text = json.dumps({**self.json, "buffers": [{"byteLength": len(self.buffer)}]}).encode()
        text += b" " * (-len(text) % 4)
        body = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(self.buffer), b"BIN\0")
        return struct.pack("<4sII", b"glTF", 2, 12 + len(body) + len(self.buffer)) + body + self.buffer

    def load(self, folder):
        return load(folder / "m.glb", self.glb())


def archive(entries, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as opened:
        for name, content in entries.items():
            opened.writestr(zipfile.ZipInfo(name), content, method)
    return stream.getvalue()


def model_3mf(resources, build='<item objectid="1"/>', attributes=""):
    return f"<model {attributes}><resources>{resources}</resources><build>{build}</build></model>"


def square_3mf(attributes="", first="", second=""):
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in SQUARE)
    triangles = f'<triangle v1="0" v2="1" v3="2" {first}/><triangle v1="0" v2="2" v3="3" {second}/>'
    mesh = f"<mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh>"
    return f'<object id="1" {attributes}>{mesh}</object>'


VERTEX_INPUT = '<input semantic="VERTEX" source="#v" offset="0"/>'
BOUND_GEOMETRY = """<instance_geometry url="#g"><bind_material><technique_common>
<instance_material symbol="s" target="#m"/></technique_common></bind_material></instance_geometry>"""


def collada_source(name, rows):
    accessor = f'<accessor source="#{name}-a" count="{len(rows)}" stride="{len(rows[0])}"/>'
    array = f'<float_array id="{name}-a">{lines(rows)}</float_array>'
    return f'<source id="{name}">{array}<technique_common>{accessor}</technique_common></source>'


def collada(vertices=TRIANGLE, primitives=None, nodes=None, shader="<lambert/>", parameters="", more=""):
    primitives = primitives or f'<triangles material="s">{VERTEX_INPUT}<p>0 1 2</p></triangles>'
    return f"""<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema">{more}
<library_effects><effect id="e"><profile_COMMON>{parameters}<technique>{shader}</technique></profile_COMMON></effect>
</library_effects><library_materials><material id="m"><instance_effect url="#e"/></material></library_materials>
<library_geometries><geometry id="g"><mesh>{collada_source("p", vertices)}
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>{primitives}</mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="scene">{nodes or f'<node name="n">{BOUND_GEOMETRY}</node>'}</visual_scene>
</library_visual_scenes><scene><instance_visual_scene url="#scene"/></scene></COLLADA>"""


def link(name, shape='<box size="1 1 1"/>', more=""):
    return f'<link name="{name}"><visual><geometry>{shape}</geometry>{more}</visual></link>\n'


def joint(name, kind, parent, child, more=""):
    return f'<joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>{more}</joint>\n'


def robot(*elements):
    return f'<robot name="r">\n{"".join(elements)}</robot>'


def glb_document(path):
    data = path.read_bytes()
    return json.loads(data[20 : 20 + int.from_bytes(data[12:16], "little")])
