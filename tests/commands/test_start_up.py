"""A scene pays nothing at the start for the features that it does not use."""

import pytest
from helpers import command

LIBRARIES = "PIL av cmap fontTools mitsuba mujoco starlette tqdm trimesh"
OURS = """assets.fonts batch.pool expansion.meshes.figure_shapes expansion.meshes.indexed expansion.models
    expansion.text export geometry.slicing gpu.warping importers.data importers.model_file output.text_layer
    posing.annotations.captions posing.color_mapping pyrender tracing viewer.server"""
UNUSED = {*LIBRARIES.split(), *(f"scenegraph.{name}" for name in OURS.split())}


@pytest.mark.parametrize(
    ("arguments", "also_unused"), [(["check"], {"wgpu"}), (["render", "--size", "8x8"], set())], ids=["check", "render"]
)
def test_a_plain_scene_imports_only_what_it_needs(arguments, also_unused, tmp_path):
    (tmp_path / "s.yaml").write_text("nodes: [{mesh: axes}, {mesh: sphere, material: teal}]")
    done = command(*arguments, "s.yaml", cwd=tmp_path, env={"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0 and "scenegraph.posing.evaluator" in imported
    assert not imported & (UNUSED | also_unused)
