import math

import numpy as np
import pytest
from importers import building as b
from importers.step_files import Step, one_pin

import scenegraph as sg
from scenegraph.files import Files
from scenegraph.importers import read_model
from scenegraph.importers.options import ReadOptions
from scenegraph.importers.step.records import check_entities, products_by_occurrence
from scenegraph.problems import Fault


def test_an_assembly_keeps_its_tree_names_and_colours_and_shares_its_meshes(tmp_path):
    step = Step()
    pin = step.pin("pin", color=(1, 0.5, 0))
    pair = step.assembly("pair", (pin, (0, 0, 0)), (pin, (3, 0, 0)))
    step.assembly("top", (pair, (0, 0, 0)), (pair, (0, 5, 0)), (step.pin("twin"), (9, 0, 1)))
    model = b.load(tmp_path / "a.stp", step.text())
    assert (model.up, model.warnings) == ("z", [])
    assert b.tree(model) == [
        ("top", -1), ("pair", 0), ("pin", 1), ("pin", 1), ("pair", 0), ("pin", 4), ("pin", 4), ("twin", 0),
    ]  # fmt: skip
    b.close(b.bounds(model), [[-1, -1, 0], [10, 6, 5]], 0.01)
    first, *_, unpainted = b.parts(model)
    b.close(first.material.color, (1, 0.5, 0))
    assert unpainted.material is None and len({part.mesh for part in b.parts(model)[:4]}) == 1


@pytest.mark.parametrize(("unit", "millimetres"), [("inch", 25.4), ("m", 1000)])
def test_any_unit_gives_millimetres_and_a_smooth_side(tmp_path, unit, millimetres):
    model = b.load(tmp_path / "a.STEP", one_pin(unit))
    b.close(np.divide(b.bounds(model), millimetres), [[-1, -1, 0], [1, 1, 4]], 0.01)
    mesh = b.only_part(model).mesh
    side = np.abs(mesh.normals[:, 2]) < 0.5
    assert 60 < side.sum() < 120
    b.close(mesh.normals[side, :2], mesh.vertices[side, :2] / millimetres, 1e-3)


@pytest.mark.parametrize("tolerance", [0.5, 0.005])
def test_tolerance_is_how_far_the_triangles_stray(tmp_path, tolerance):
    path = b.write(tmp_path / "a.step", one_pin(radius=50))
    mesh = b.only_part(read_model(path, Files(), options=ReadOptions(tolerance=tolerance))).mesh
    sides = len(mesh.indices) / 4 + 1
    assert tolerance / 5 < 50 * (1 - math.cos(math.pi / sides)) <= tolerance


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("END-ISO-10303-21;", "", r"line \d+: it is cut off"),
        ("ISO-10303-21", "", "line 1: it does not begin"),
        ("#5=DIRECTION('',(0.,0.,1.))", "#5=DIRECTION((", "line 12: it is damaged"),
        ("#5=DIRECTION", "#5000=DIRECTION", "line 15: it is damaged there: #8 needs #5"),
    ],
)
def test_damage_is_an_error_at_its_line_and_nothing_is_printed(tmp_path, capfd, old, new, message):
    with pytest.raises(Fault, match=rf"a\.step': {message}"):
        b.load(tmp_path / "a.step", one_pin().replace(old, new))
    assert capfd.readouterr() == ("", "")


def test_texts_comments_and_a_lost_style_are_no_damage():
    more = "/* #7=( ; */ #900=PRODUCT('a;''#901 (','=',#0);\n#902=SURFACE_STYLE_USAGE(.BOTH.,#903);\nENDSEC;\nEND"
    assert check_entities(one_pin().replace("ENDSEC;\nEND", more).encode()) is None


def test_escapes_in_names():
    step = Step()
    step.assembly("top", (step.pin(r"it''s \X2\8F74\X0\ \X\FC"), (0, 0, 0)))
    assert set(products_by_occurrence(step.text().encode()).values()) == {"it's 轴 ü"}


def test_a_file_that_names_others_is_refused_under_a_root(tmp_path):
    step = Step()
    step.pin("pin")
    step.add("DOCUMENT_FILE('../other.step','',$,#1,'',$)")
    with pytest.raises(sg.SceneError, match="outside the root"):
        sg.load(b.write(tmp_path / "a.step", step.text()), root=tmp_path)


RED, BLUE, GREEN = (1, 0, 0), (0, 0.5, 1), (0, 1, 0)


def two_pairs():
    """Four red pins. The first two placements are those in the pair, and the last two those of the pairs."""
    step = Step()
    pin = step.pin("pin", color=RED)
    pair = step.assembly("pair", (pin, (0, 0, 0)), (pin, (3, 0, 0)))
    step.assembly("top", (pair, (0, 0, 0)), (pair, (0, 5, 0)))
    return step


def assert_colors(model, colors):
    assert [node.name for node in model.nodes] == ["top", "pair", "pin", "pin", "pair", "pin", "pin"]
    b.close([part.material.color for part in b.parts(model)], colors)


def test_a_copy_has_the_colour_that_its_placement_is_styled_with(tmp_path):
    step = two_pairs()
    context = step.add(f"SHAPE_REPRESENTATION('',({step.placements[1]['frame']}),{step.space})")
    step.add(f"SHAPE_DEFINITION_REPRESENTATION({step.placements[1]['placed']},{context})")
    step.present(f"OVER_RIDING_STYLED_ITEM('',({step.style(BLUE, context)}),{step.solid},{step.styled})")
    model = b.load(tmp_path / "a.step", step.text())
    assert_colors(model, [RED, BLUE, RED, BLUE])
    assert model.warnings == [] and len({part.mesh for part in b.parts(model)}) == 1


@pytest.mark.parametrize("named_by", ["use", "shape"])
def test_a_colour_from_higher_in_the_tree_wins(tmp_path, named_by):
    step = two_pairs()
    _, second, _, far = (placement[named_by] for placement in step.placements)
    step.override(GREEN, step.solid, far, second)
    step.override(BLUE, step.solid, second)
    model = b.load(tmp_path / "a.step", step.text())
    assert_colors(model, [RED, BLUE, RED, GREEN])
    assert model.warnings == []


def test_a_colour_for_one_face_of_one_copy_gives_a_warning(tmp_path):
    step = two_pairs()
    step.override(BLUE, step.faces[0], step.placements[3]["use"], step.placements[1]["use"])
    model = b.load(tmp_path / "a.step", step.text())
    assert_colors(model, [RED] * 4)
    assert "one copy of 'pin'" in model.warnings[0]
