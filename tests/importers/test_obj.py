import numpy as np
import pytest
from importers.building import (
    CUBE,
    CUBE_FACES,
    L_SHAPE,
    RED_PNG,
    SQUARE,
    TRIANGLE,
    area,
    at_corners,
    close,
    lines,
    load,
    only_part,
    parts,
    picture,
    tree,
    write,
)

from scenegraph.problems import Fault

POINTS = lines(TRIANGLE, "v ")


def test_a_concave_polygon_keeps_its_area(tmp_path):
    model = load(tmp_path / "m.obj", lines(L_SHAPE, "v ") + "o thing\nf 1 2 3 4 5 6")
    close(area(model), 3)
    assert (tree(model), only_part(model).material, model.up) == ([("mesh", -1)], None, None)


def test_negative_indices_count_from_where_they_stand(tmp_path):
    text = POINTS + "f -3 -2 -1\n" + lines(np.multiply(TRIANGLE, 2), "v ") + "f -3 -2 -1\nv 9 9 9\n"
    close(area(load(tmp_path / "m.obj", text)), 2.5)


def test_corner_forms_may_be_mixed(tmp_path):
    text = POINTS + "vt 0.25 0.25\nvt 1\nvn 2 0 0\nf 1/1/1 2//1 3/2/\n"
    mesh = only_part(load(tmp_path / "m.obj", text)).mesh
    close(at_corners(mesh, "uvs"), [[0.25, 0.75], [0, 0], [1, 1]])
    close(at_corners(mesh, "normals"), [[1, 0, 0], [1, 0, 0], [0, 0, 1]])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_any_encoding_and_layout(tmp_path, encoding, ending):
    text = "# from C:\\\n  v 0 0 0 # é\n\tv\t1e0 0 0\nv 0 \\\n 1 0\no é\nf 1 2\\\n3\no b\nf 1 2 3"
    model = load(tmp_path / "m.obj", text.replace("\n", ending).encode(encoding))
    assert tree(model) == [("é", -1), ("b", -1)] and area(model) == 1


def test_groups_lie_below_their_object(tmp_path):
    text = POINTS + "o car\ng door\nf 1 2 3\ng roof\nf 1 2 3\ng door\nf 3 2 1\no road\ng only\nf 1 2 3\n"
    model = load(tmp_path / "m.obj", text)
    assert tree(model) == [("car", -1), ("door", 0), ("roof", 0), ("road", -1)]
    assert [len(part.mesh.indices) for part in parts(model)] == [2, 1, 1]


@pytest.mark.parametrize(("statement", "component"), [("", 1), ("s 1\n", 3**-0.5), ("s off\n", None)])
def test_smoothing_groups_beat_the_crease_angle(tmp_path, statement, component):
    text = lines(CUBE, "v ") + statement + lines(np.add(CUBE_FACES, 1), "f ")
    normals = only_part(load(tmp_path / "m.obj", text)).mesh.normals
    assert normals is None if component is None else np.allclose(np.abs(normals).max(1), component)


def test_lines_points_and_colours(tmp_path):
    model = load(tmp_path / "m.obj", lines([[*v, 255, 0, 51] for v in SQUARE], "v ") + "l 1 2 3\np 4 1\n")
    segments, points = (part.mesh for part in parts(model))
    close(at_corners(segments), np.array(SQUARE)[[0, 1, 1, 2]])
    close(at_corners(points), [SQUARE[3], SQUARE[0]])
    close(points.colors, [1, 0, 0.2, 1])


def test_bare_vertices_are_points_and_a_fourth_number_is_no_colour(tmp_path):
    mesh = only_part(load(tmp_path / "m.obj", "v 1 2 3 0.5\nv 4 5 6 0.5\n")).mesh
    assert mesh.corners == 1 and mesh.colors is None and mesh.vertices.tolist() == [[1, 2, 3], [4, 5, 6]]


def test_map_coordinates_keep_their_millimetres(tmp_path):
    far = np.multiply(TRIANGLE, 0.001) + 6_000_000
    close(at_corners(only_part(load(tmp_path / "m.obj", lines(far, "v ") + "f 1 2 3")).mesh), far, 1e-8)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("f 1 2 4\n", "line 4: there is no vertex 4"),
        ("f 0 1 2\n", "line 4: there is no vertex 0"),
        ("f 1 \\\n2 3\nf 1 2 -4\n", "line 6: there is no vertex -4"),
        ("vt 0 0\nf 1/1 2/2 3/1\n", "line 5: there is no texture coordinate 2"),
        ("\nv 1 two 3\n", "line 5: 'two' is not a number"),
        ("v 1 2\n", "line 4: .* too few"),
        ("f 1 2 3\nf 1 2", "line 5: it is cut off"),
    ],
)
def test_faults_give_their_line(tmp_path, text, message):
    with pytest.raises(Fault, match=rf"m\.obj': {message}"):
        load(tmp_path / "m.obj", POINTS + text)


def with_material(folder, statements):
    write(folder / "m.mtl", "newmtl Paint #1\n" + statements)
    return load(folder / "m.obj", "mtllib m.mtl\nusemtl Paint #1\n" + POINTS + "f 1 2 3\n")


def test_several_libraries_with_spaces_and_windows_paths(tmp_path):
    write(tmp_path / "my red.mtl", "newmtl a\nKd 1 0 0\nKs 0.5\nNs 10\n")
    write(tmp_path / "sub/b.mtl", "newmtl b\nKd 0 0 0\nmap_Kd C:\\art\\Red Dot.PNG\nmap_Ke ..\\red dot.png\n")
    write(tmp_path / "red dot.png", RED_PNG)
    model = load(tmp_path / "m.obj", POINTS + "usemtl a\nf 1 2 3\nusemtl b\nf 1 2 3\nmtllib my red.mtl sub\\b.mtl\n")
    plain, mapped = (part.material for part in parts(model))
    assert (plain.color, plain.specular, plain.shininess) == ((1, 0, 0), (0.5, 0.5, 0.5), 10)
    assert (mapped.color, mapped.emissive, model.warnings) == (None, (1, 1, 1), [])
    assert mapped.texture.image is mapped.emissive_texture.image


@pytest.mark.parametrize(
    ("text", "opacity"), [("", 1), ("d 0.5\nTr 0.9", 0.5), ("Tr 0.25", 0.75), ("Tr 1", 1), ("d -halo 0.5", 0.5)]
)
def test_opacity(tmp_path, text, opacity):
    assert only_part(with_material(tmp_path, text)).material.opacity == opacity


def test_map_options(tmp_path):
    write(tmp_path / "2 a-s.png", RED_PNG)
    texture = only_part(with_material(tmp_path, "map_Kd -s 2 4 -o 0.5 0.25 0 -clamp on 2 a-s.png")).material.texture
    assert (texture.scale, texture.offset, texture.wrap) == ((2, 4), (0.5, -3.25), ("clamp", "clamp"))


def test_opacity_and_roughness_maps_are_repacked(tmp_path):
    write(tmp_path / "red.png", RED_PNG)
    write(tmp_path / "grey.png", picture([[0, 200]]))
    material = only_part(with_material(tmp_path, "map_Kd red.png\nmap_d grey.png\nmap_Pr grey.png\nPm 0.5")).material
    assert material.texture.image.pixels.tolist() == [[[255, 0, 0, 0], [255, 0, 0, 200]]]
    assert material.metallic_roughness_texture.image.pixels[0, :, 1:3].tolist() == [[0, 255], [200, 255]]
    assert (material.type, material.metallic, material.roughness) == ("pbr", 0.5, 1)


def test_a_bump_map_may_hold_heights_or_normals(tmp_path):
    write(tmp_path / "normals.png", picture([[[128, 128, 255]]]))
    write(tmp_path / "heights.png", picture(np.add.outer(np.arange(8), np.arange(8)) * 18))
    given = only_part(with_material(tmp_path, "bump -bm 2 normals.png")).material
    assert given.normal_scale == 2 and given.normal_texture.image.pixels.tolist() == [[[128, 128, 255, 255]]]
    red, green, blue, _ = only_part(with_material(tmp_path, "bump heights.png")).material.normal_texture.image.pixels[
        4, 4
    ]
    assert red < 128 <= green < blue  # the ground rises to the lower right, so it faces the upper left


@pytest.mark.parametrize(
    ("text", "named"), [("map_Kd gone.png", "gone.png"), ("map_Kd m.mtl", "not an image"), ("d 0", "transparent")]
)
def test_material_warnings(tmp_path, text, named):
    (warning,) = with_material(tmp_path, text).warnings
    assert named in warning and ("m.mtl', line 2:" if "map" in text else "m.obj") in warning


def test_a_missing_library_or_material_warns_once(tmp_path):
    write(tmp_path / "empty.mtl", "")
    for library, named in (("gone.mtl", "gone.mtl"), ("empty.mtl", "'paint'")):
        model = load(tmp_path / "m.obj", f"mtllib {library}\nusemtl paint\n{POINTS}f 1 2 3\n")
        assert len(model.warnings) == 1 and named in model.warnings[0] and only_part(model).material is None


def test_an_opacity_map_that_is_laid_differently_warns(tmp_path):
    write(tmp_path / "red.png", RED_PNG)
    (warning,) = with_material(tmp_path, "map_Kd red.png\nmap_d -s 2 2 red.png").warnings
    assert "laid like" in warning


def test_a_comment_may_follow_a_map(tmp_path):
    write(tmp_path / "red #2.png", RED_PNG)
    for text in ("map_Kd red #2.png", "map_Kd red #2.png # the paint"):
        assert with_material(tmp_path, text).warnings == []


def test_zbrush_polypaint(tmp_path):
    model = load(tmp_path / "m.obj", lines(TRIANGLE, "v ") + "#MRGB ffff000000003300\r\n#MRGB ff0000FF\nf 1 2 3\n")
    close(at_corners(only_part(model).mesh, "colors"), [[1, 0, 0, 1], [0, 0.2, 0, 1], [0, 0, 1, 1]])
    assert "polypaint" in load(tmp_path / "m.obj", POINTS + "#MRGB ffff0000\nf 1 2 3\n").warnings[0]


@pytest.mark.parametrize(
    ("head", "tail", "is_cut"),
    [
        ("", "f 1/1/1 2/1/1 3/1", True),
        ("", "f 1//1 2//1 3//1 4", True),
        ("", "o next\nv 1 2 3", True),
        ("", "vt 0.", True),
        ("# Vertices: 4\n# Faces: 2\n", "", True),
        ("", "f 1/1/1 2/1/1 3/1/1", False),
        ("", "f 1 2 3 # a/b", False),
        ("", "v 1 2 3\n", False),
        ("", "# v 1 2 3", False),
        ("# Faces: 3\n", "f 1 2 3 4\n", False),
        ("# Faces: 9\n", "# End of File\n", False),
    ],
)
def test_signs_of_a_cut(tmp_path, head, tail, is_cut):
    model = load(tmp_path / "m.obj", f"{head}{lines(SQUARE, 'v ')}vt 0 0\nvn 0 0 1\nf 1 2 3\n{tail}")
    assert ["may be cut off" in warning for warning in model.warnings] == [True] * is_cut


def test_vertices_alone_are_not_points_if_the_header_counts_faces(tmp_path):
    assert "may be cut off" in load(tmp_path / "m.obj", "# Faces: 2\n" + POINTS).warnings[0]
    assert load(tmp_path / "m.obj", "# Faces: 0\n" + POINTS.rstrip()).warnings == []
