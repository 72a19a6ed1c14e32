import struct

import lzf
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from importers import building as b

from scenegraph.problems import Fault

ENCODINGS = ["ascii", "binary", "binary_compressed"]
XYZ = [(axis, "<f4") for axis in "xyz"]
ORANGE = [1, 128 / 255, 0, 1]


def pcd(encoding, fields, rows, height=1, version="0.7"):
    table = np.array([tuple(row) for row in rows], fields)
    types = [table.dtype[name] for name in table.dtype.names]
    header = b.lines(
        [
            ["VERSION", version],
            ["FIELDS", *table.dtype.names],
            ["SIZE", *(kind.base.itemsize for kind in types)],
            ["TYPE", *(kind.base.kind.upper() for kind in types)],
            ["COUNT", *(kind.itemsize // kind.base.itemsize for kind in types)],
            ["WIDTH", len(table) // height],
            ["HEIGHT", height],
            ["POINTS", len(table)],
            ["DATA", encoding],
        ]
    ).encode()
    if encoding == "ascii":
        return header + b.lines([[n for value in row for n in np.ravel(value)] for row in table]).encode()
    if encoding == "binary":
        return header + table.tobytes()
    plain = b"".join(table[name].tobytes() for name in table.dtype.names)
    packed = lzf.compress(plain, 2 * len(plain) + 16)
    return header + struct.pack("<II", len(packed), len(plain)) + packed


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("kind", ["<u4", "<f4"])
@pytest.mark.parametrize("top_byte", [0, 0x11])
def test_pcd_colours_normals_and_properties(tmp_path, encoding, kind, top_byte):
    rgb = np.uint32(top_byte << 24 | 0xFF8000).view(kind)
    fields = [*XYZ, ("rgb", kind), *((f"normal_{axis}", "<f4") for axis in "xyz"), ("ring", "<u2"), ("h", "<f8", 2)]
    rows = [[1, 2, 3, rgb, 0, 0, 2, 7, (0.5, 1.5)], [4, 5, 6, rgb, 1, 0, 0, 9, (2.5, 3.5)]]
    part = b.only_part(b.load(tmp_path / "a.pcd", pcd(encoding, fields, rows, version=".5")))
    b.close(part.mesh.vertices, [[1, 2, 3], [4, 5, 6]])
    b.close(part.mesh.colors, ORANGE)
    b.close(part.mesh.normals, [[0, 0, 1], [1, 0, 0]])
    assert (part.properties["ring"].tolist(), part.properties["h_1"].tolist()) == ([7, 9], [1.5, 3.5])


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_the_holes_of_a_depth_camera_go_with_no_warning(tmp_path, encoding):
    rows = [[0, 0, 1, 5], [np.nan] * 3 + [6], [1, 0, 1, 7], [1, 1, 1, 8]]
    model = b.load(tmp_path / "a.pcd", pcd(encoding, [*XYZ, ("heat", "<f4")], rows, height=2))
    assert model.warnings == [] and b.only_part(model).properties["heat"].tolist() == [5, 7, 8]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_pcd_that_is_cut_off_anywhere_is_an_error(tmp_path, encoding):
    data = pcd(encoding, XYZ, b.SQUARE)
    for length in range(len(data) - 4 * (encoding == "ascii")):  # text cannot show a cut within its last number
        with pytest.raises(Fault, match=r"a\.pcd") as caught:
            b.load(tmp_path / "a.pcd", data[:length])
        assert "bug" not in str(caught.value)


@given(st.sampled_from([*ENCODINGS, "xyz"]), st.integers(0, 200), st.binary(max_size=3) | st.sampled_from([b"9", b"-"]))
def test_damage_gives_a_model_or_a_fault(tmp_path, encoding, position, junk):
    data = b.lines(b.CUBE).encode() if encoding == "xyz" else pcd(encoding, XYZ, b.CUBE)
    position %= len(data)
    try:
        model = b.load(
            tmp_path / f"a.{'xyz' if encoding == 'xyz' else 'pcd'}", data[:position] + junk + data[position + 1 :]
        )
    except Fault as fault:
        assert "bug" not in str(fault)
    else:
        assert np.isfinite(b.only_part(model).mesh.vertices).all()


@pytest.mark.parametrize(
    ("text", "colored", "normal", "more"),
    [
        ("1.5 2 3\n", False, False, {}),
        ("1\r\n1.5,2,3,40\r\n", False, False, {"intensity": 40}),
        ("1,5;2;3;255;128;0", True, False, {}),
        ("# a scan\n1.5\t2\t3\t0\t1\t0\n", False, True, {}),
        ("1.5 2 3 255 128 0 0 1 0\n", True, True, {}),
        ("1.5 2 3 -900 255 128 0\n2 2 3 -800 255 128 9\n", True, False, {"intensity": -900}),
        ("//Time,Z,Y,X,R,G,B\n8,3,2,1.5,255,128,0\n", True, False, {"Time": 8}),
    ],
)
def test_xyz_layouts(tmp_path, text, colored, normal, more):
    part = b.only_part(b.load(tmp_path / "a.xyz", text))
    b.close(part.mesh.vertices[0], [1.5, 2, 3])
    assert (part.mesh.colors is not None, part.mesh.normals is not None) == (colored, normal)
    assert not colored or np.allclose(part.mesh.colors[0], ORANGE)
    assert {name: part.properties[name][0] for name in more} == more


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2 3\n4 5 6\n7 8", "line 3: there are 2 values"),
        ("1 2 3\n4 x 6\n", "line 2: 'x' is not a number"),
        ("3\n1 2 3\n", "cut off after 1 of the 3"),
        ("2\nwater\nO 0 0 0\nH 0 0 1\n", "line 3: it lists the atoms"),
    ],
)
def test_xyz_faults(tmp_path, text, message):
    with pytest.raises(Fault, match=message):
        b.load(tmp_path / "a.xyz", text)


def test_map_coordinates_keep_their_millimetres(tmp_path):
    rows = [[500000.001, 6000000.002, 10], [500001.003, 6000001.004, 11]]
    b.close(b.only_part(b.load(tmp_path / "a.xyz", b.lines(rows))).mesh.vertices, rows, 1e-6)


def test_padding_may_have_any_type(tmp_path):
    text = pcd("ascii", [("_", "u1", 2), *XYZ], [[(9, 9), 1, 2, 3]]).replace(b"TYPE U", b"TYPE F")
    b.close(b.only_part(b.load(tmp_path / "a.pcd", text)).mesh.vertices, [[1, 2, 3]])
