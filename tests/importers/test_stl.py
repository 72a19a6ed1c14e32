import pytest
from importers.building import TRIANGLE, at_corners, binary_stl, close, load, only_part, text_stl, tree

from scenegraph.problems import Fault

TEXT = text_stl([TRIANGLE], "vertex 1")


@pytest.mark.parametrize(
    "content",
    [
        binary_stl([TRIANGLE]),
        binary_stl([TRIANGLE], b"solid part") + b"\n",
        binary_stl([TRIANGLE], words=[0x2020]),
        binary_stl([]) + binary_stl([TRIANGLE])[84:],
        TEXT,
        " " + TEXT.upper().replace("\n", "\r\n"),
        TEXT.replace("\n", " "),
        TEXT.replace("normal 0 0 0", "normal -1.#IND00 nan nan"),
        TEXT.encode("utf-16"),
        TEXT + text_stl([], "empty"),
    ],
)
def test_every_spelling_gives_the_same_flat_triangle(tmp_path, content):
    model = load(tmp_path / "m.stl", content)
    part = only_part(model)
    close(at_corners(part.mesh), TRIANGLE)
    assert (tree(model), model.warnings) == ([("mesh", -1)], [])
    assert part.material is part.mesh.normals is part.mesh.colors is None


def test_whole_facets_with_no_end_are_drawn_with_a_warning(tmp_path):
    assert "no 'endsolid'" in load(tmp_path / "m.stl", TEXT[: TEXT.index("endsolid")]).warnings[0]


def test_solids_are_nodes(tmp_path):
    model = load(tmp_path / "m.stl", text_stl([TRIANGLE], "Left Solid") + text_stl([TRIANGLE], "Right"))
    assert tree(model) == [("Left Solid", -1), ("Right", -1)]


@pytest.mark.parametrize(
    ("header", "words", "colors"),
    [(b"COLOR=\0\xff\0\xff", [31, 0x8000], [[1, 0, 0], [0, 1, 0]]), (b"", [0x8000 | 31, 0], [[0, 0, 1], [0.8] * 3])],
)
def test_both_colour_conventions(tmp_path, header, words, colors):
    close(only_part(load(tmp_path / "m.stl", binary_stl([TRIANGLE] * 2, header, words))).mesh.colors[::3, :3], colors)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (binary_stl([TRIANGLE] * 2, b"solid")[:-1], "counts 2 triangles"),
        (b" " * 80 + b"\xff" * 54, "counts 4,294,967,295"),
        (binary_stl([]), "nothing to draw"),
        (text_stl([]), "nothing to draw"),
        (TEXT[: TEXT.index("endfacet")], "line 7: it is cut off"),
        (TEXT.replace("vertex 1 0 0\n", ""), "line 3: .* three vertices"),
        (TEXT.replace("1 0 0", "1 o 0"), "line 5: 'o' is not a number"),
    ],
)
def test_faults(tmp_path, content, message):
    with pytest.raises(Fault, match=rf"m\.stl.*{message}"):
        load(tmp_path / "m.stl", content)


def test_facets_past_the_count_warn_but_padding_does_not(tmp_path):
    assert "left out" in load(tmp_path / "m.stl", binary_stl([TRIANGLE], b"joined") * 2).warnings[0]
    assert load(tmp_path / "m.stl", binary_stl([TRIANGLE]) + bytes(378)).warnings == []


@pytest.mark.parametrize("last", ["vertex 0\0\0\0\0x 1 0", "vertex 0 \1 0"])
def test_a_control_character_in_a_vertex(tmp_path, last):
    text = text_stl([TRIANGLE] * 9).replace(
        "vertex 0 1 0\nendloop\nendfacet\nendsolid", f"{last}\nendloop\nendfacet\nendsolid"
    )
    with pytest.raises(Fault, match=r"m\.stl': line \d+:"):
        load(tmp_path / "m.stl", text)
