"""What an importer cannot keep is named."""

import pytest
from importers.building import (
    BOUND_GEOMETRY,
    INDICES,
    TRIANGLE,
    XYZ,
    archive,
    collada,
    load,
    model_3mf,
    ply,
    square_3mf,
)

FACE = ("vertex", XYZ, TRIANGLE), ("face", [INDICES], [[[0, 1, 2]]])


def painted(attribute):
    return archive({"3D/3dmodel.model": model_3mf(square_3mf(first=attribute))})


def with_entry(name, content):
    return archive({"3D/3dmodel.model": model_3mf(square_3mf()), name: content})


SHINY = '<basematerials id="2" displaypropertiesid="3"><base displaycolor="#FF0000"/></basematerials>'
BOOLEAN = model_3mf(
    square_3mf() + '<object id="2"><b:booleanshape/></object>', '<item objectid="1"/><item objectid="2"/>'
)
MORPH = """<library_controllers><controller id="c"><morph source="#g"><source><float_array>0 0.5</float_array></source>
</morph></controller></library_controllers>"""


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("m.ply", ply("ascii", *FACE, ("material", ["uchar diffuse_red"], [[255]])), "'material' element"),
        ("m.dae", collada(shader='<phong><specular><texture texture="s"/></specular></phong>'), "specular maps"),
        ("m.3mf", painted('paint_color="8"'), "painted in a slicer"),
        ("m.3mf", painted('slic3rpe:mmu_segmentation="4"'), "painted in a slicer"),
        ("m.3mf", with_entry("Metadata/model_settings.config", '<part subtype="negative_part"/>'), "as solids"),
        (
            "m.3mf",
            with_entry("Metadata/Slic3r_PE_model.config", 'key="volume_type" value="SupportBlocker"'),
            "as solids",
        ),
        ("m.3mf", archive({"3D/3dmodel.model": model_3mf(SHINY + square_3mf('pid="2"'))}), "display properties"),
        ("m.3mf", archive({"3D/3dmodel.model": BOOLEAN}), "object 2 is left out"),
        ("m.dae", collada(nodes='<node><instance_controller url="#c"/></node>', more=MORPH), "morph targets"),
        ("m.dae", collada(nodes=f'<node><asset><unit meter="2"/></asset>{BOUND_GEOMETRY}</node>'), "unit"),
        ("m.dae", collada(nodes=f"<node><asset><up_axis>Z_UP</up_axis></asset>{BOUND_GEOMETRY}</node>"), "up axis"),
        ("m.ply", ply("ascii", *FACE, ("edge", ["int a", "int b"], [[0, 1]])), "edges"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_a_loss_is_a_warning(name, content, words, tmp_path):
    (warning,) = load(tmp_path / name, content).warnings
    assert words in warning


def test_a_slicer_project_of_plain_parts_loses_nothing(tmp_path):
    settings = '<part subtype="normal_part"/><metadata key="volume_type" value="ModelPart"/>'
    assert load(tmp_path / "m.3mf", with_entry("Metadata/model_settings.config", settings)).warnings == []
