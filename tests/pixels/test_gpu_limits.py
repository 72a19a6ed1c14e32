"""Software drivers allow more than GPUs must. Here they are held to the least, and take the paths meant for a GPU."""

import numpy as np
import pytest
from helpers import assert_near

import scenegraph as sg
from scenegraph.assets.images import image_from_array
from scenegraph.assets.material import TEXTURE_SLOTS, Material, Texture
from scenegraph.assets.model import Model, ModelNode, Part
from scenegraph.expansion import library
from scenegraph.geometry.mesh import Mesh
from scenegraph.gpu.adapters import usable_adapters

# WebGPU's defaults, or wgpu's for older hardware where those are lower.
LEAST_LIMITS = {
    "max-texture-dimension-2d": 2048,
    "max-bind-groups": 4,
    "max-dynamic-uniform-buffers-per-pipeline-layout": 8,
    "max-sampled-textures-per-shader-stage": 16,
    "max-samplers-per-shader-stage": 16,
    "max-storage-buffers-per-shader-stage": 0,
    "max-uniform-buffers-per-shader-stage": 11,
    "max-uniform-buffer-binding-size": 16 * 2**10,
    "min-uniform-buffer-offset-alignment": 256,
    "max-vertex-buffers": 8,
    "max-vertex-attributes": 16,
    "max-vertex-buffer-array-stride": 255,
    "max-inter-stage-shader-variables": 15,
    "max-color-attachments": 4,
    "max-color-attachment-bytes-per-sample": 32,
    "max-buffer-size": 256 * 2**20,
}
SCENE = """
render: {size: [96, 64], environment: {file: studio, background: true}, tone_mapping: aces, view: front}
nodes:
  - {light: ambient}
  - {light: {type: directional, direction: [1, -1, -2], shadows: true}}
  - {light: {type: point, shadows: true, intensity: 0.1}, repeat: 5, translate: [i - 2, 2, 2]}
  - {light: {type: spot, shadows: true}, translate: [0, 0, 3]}
  - {model: everything.glb, repeat: LAYERS, translate: [0, 0, -0.01 * i]}
  - {mesh: {type: box, size: [3, 2, 0.1]}, translate: [0, 0, -1]}
  - {mesh: axes}
  - {mesh: {type: indexed, vertices: [[-1, 0.5, 0]]}}
"""
SOFT_LIGHT = """
  - {light: {type: directional, direction: [-1, -1, -2], angle: 10, intensity: 0.2, shadows: true}}
  - {light: {type: area, size: [2, 0.5], shadows: true}, translate: [0, 1, 2]}
  - mesh: {type: sphere, radius: 0.3}
    translate: [0.9, 0, 0.4]
    material: {type: pbr, transmission: 1, thickness: 0.6, roughness: 0.2, clearcoat: 1, sheen_color: red}
"""


pytestmark = pytest.mark.filterwarnings("ignore:.*more maps than this device can read")


def least_renderer():
    return sg.Renderer(usable_adapters()[0][1].request_device_sync(required_limits=LEAST_LIMITS))


@pytest.fixture(scope="module")
def least_software():
    """It leaves out the same maps as `least_gpu`."""
    return least_renderer()


@pytest.fixture(scope="module")
def least_gpu():
    renderer = least_renderer()
    renderer._rasterizer.device.software = False
    return renderer


def model_with_everything(opacity):
    """Every vertex attribute and every map at once, which only a model file can ask for."""
    corners = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]) / 2
    mesh = Mesh.of(
        corners,
        np.array([[0, 1, 2], [0, 2, 3]]),
        normals=np.tile([0.0, 0, 1], (4, 1)),
        colors=np.ones((4, 4)),
        uvs=corners[:, :2],
        second_uvs=corners[:, 1::-1],
        tangents=np.tile([1.0, 0, 0, 1], (4, 1)),
    )
    image = image_from_array(np.full((4, 4, 3), [128, 128, 255], np.uint8), "map")
    maps = {slot: Texture(image, uv_set=k % 2) for k, slot in enumerate(TEXTURE_SLOTS)}
    material = Material("pbr", opacity=opacity, emissive=(0.1, 0.1, 0.1), **maps)
    return Model((ModelNode("card", parts=(Part(mesh, material),)),))


@pytest.mark.parametrize(("opacity", "layers"), [(1, 1), (0.6, 26)])
def test_the_heaviest_frame_fits_the_least_gpu(opacity, layers, least_gpu, least_software, tmp_path, monkeypatch):
    (tmp_path / "everything.glb").touch()
    monkeypatch.setattr(library, "read_model", lambda *_: model_with_everything(opacity))
    scene, outputs = sg.loads(SCENE.replace("LAYERS", str(layers)), tmp_path), ("color", "id", "normal")
    frame, usual = (
        least_gpu.render(scene, outputs=outputs),
        least_software.render(scene, outputs=outputs, antialias="msaa"),
    )
    assert frame.paths[frame.id[40, 40]] == "/everything[0]/card"
    assert_near(frame.id, usual.id)
    assert np.abs(frame.color.astype(int) - usual.color).mean() < 0.5


def test_soft_light_glass_and_edges_fit_the_least_gpu(least_gpu, least_software, tmp_path, monkeypatch):
    (tmp_path / "everything.glb").touch()
    monkeypatch.setattr(library, "read_model", lambda *_: model_with_everything(0.6))
    scene = sg.loads(SCENE.replace("LAYERS", "2").replace("repeat: 5", "repeat: 1") + SOFT_LIGHT, tmp_path)
    settings = {"ambient_occlusion": True, "edges": True, "ground": True, "antialias": "msaa"}
    frame, usual = least_gpu.render(scene, **settings), least_software.render(scene, **settings)
    assert np.abs(frame.color.astype(int) - usual.color).mean() < 0.5
