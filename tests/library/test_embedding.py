import gc
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import wgpu
from helpers import SCENES, assert_near, card, flat, plain, python, shoot

import scenegraph as sg
from scenegraph.gpu.adapters import usable_adapters


@pytest.fixture(scope="module")
def small_device():
    limits = {"max-texture-dimension-2d": 64, "max-buffer-size": 2**19}
    return usable_adapters()[0][1].request_device_sync(required_limits=limits)


@pytest.mark.parametrize("texture_format", ["rgba8unorm", "rgba8unorm-srgb", "bgra8unorm"])
@pytest.mark.parametrize("space", ["srgb", "raw"])
def test_drawing_into_the_callers_texture(texture_format, space, small_device):
    usage = wgpu.TextureUsage.RENDER_ATTACHMENT | wgpu.TextureUsage.COPY_SRC
    texture = small_device.create_texture(size=(64, 40, 1), format=texture_format, usage=usage)
    scene = flat(card(plain("#c86432"), 1, translate=[0.5, 0.5, 0]), color_space=space, background="#123456")
    with sg.Renderer(small_device) as renderer:
        renderer.draw(scene, texture)
    data = small_device.queue.read_texture({"texture": texture}, {"bytes_per_row": 256}, (64, 40, 1))
    pixels = np.frombuffer(data, np.uint8).reshape(40, 64, 4)[..., :3]
    assert_near(pixels[..., :: -1 if texture_format[0] == "b" else 1], shoot(scene, size=(64, 40)), 1)


def test_a_texture_that_does_not_suit_is_refused(small_device):
    texture = small_device.create_texture(size=(8, 8, 1), format="rgba8unorm", usage="COPY_SRC")
    with pytest.raises(ValueError, match="RENDER_ATTACHMENT"):
        sg.Renderer(small_device).draw(sg.Scene(), texture)
    with pytest.raises(ValueError, match="another device"):
        sg.Renderer().draw(sg.Scene(), texture)


def test_what_is_past_the_devices_limits_is_drawn_in_parts_or_shrunk(small_device):
    nodes = [
        {"mesh": {"type": "sphere", "segments": 300}},
        {"mesh": "box", "material": {"wireframe": True, "color": "red", "line_width": 3}},
        {
            "mesh": "cone",
            "translate": [1, 0, 0],
            "material": {"texture": np.full((9, 200, 3), 99, np.uint8), "opacity": 0.5},
        },
    ]
    scene, settings = sg.Scene({"nodes": nodes}), {"size": (100, 70), "outputs": ("color", "id")}
    with pytest.warns(sg.SceneWarning, match="shrunk to 64"):
        parts = sg.Renderer(small_device).render(scene, **settings)
    whole = sg.render(scene, **settings)
    assert np.abs(parts.color.astype(int) - whole.color).mean() < 0.05
    assert (parts.id != whole.id).sum() <= 2
    with pytest.raises(sg.DeviceError, match="allows"):
        sg.Renderer(small_device).render(sg.loads("nodes: [{mesh: box, repeat: 10000}]"), size=(8, 8))


def test_threads_may_share_a_scene():
    scene = flat(card(plain(["t / 255", 0, 0])))
    with ThreadPoolExecutor(4) as pool:
        assert_near(list(pool.map(lambda time: shoot(scene, time=time)[0, 0, 0], range(40))), range(40), 1)


def test_threads_may_draw_on_two_devices(small_device):
    renderers, scenes = [sg.Renderer(), sg.Renderer(small_device)], [flat(card(plain(c))) for c in ("red", "blue")]
    with ThreadPoolExecutor(2) as pool:
        frames = list(pool.map(lambda k: renderers[k % 2].render(scenes[k % 2]), range(40)))
    assert_near([frame.color[0, 0, :3] for frame in frames], [[255, 0, 0], [0, 0, 255]] * 20)


def test_threads_that_ask_for_a_missing_adapter_do_not_abort_the_process():
    done = python(
        "import concurrent.futures, scenegraph as sg\n"
        "def refused(_):\n"
        "    try: sg.Renderer(adapter='no such adapter')\n"
        "    except sg.DeviceError: return True\n"
        "print(all(concurrent.futures.ThreadPoolExecutor(3).map(refused, range(120))))"
    )
    assert (done.returncode, done.stdout) == (0, "True\n")


def test_a_device_that_its_owner_lets_go_does_not_blind_the_others():
    scene = flat(card(plain("red")))
    shoot(scene)
    sg.Renderer(usable_adapters()[0][1].request_device_sync()).render(scene)
    gc.collect()
    assert shoot(scene)[0, 0].tolist() == [255, 0, 0]


def test_what_a_scene_used_goes_with_it():
    renderer = sg.Renderer()
    for k in range(12):
        texture = np.full((4, 4), k, np.uint8)
        scene = sg.Scene(
            {"nodes": [{"mesh": {"type": "sphere", "segments": 501 + k}, "material": {"texture": texture}}]}
        )
        renderer.render(scene, size=(8 + k, 8))
    space = renderer._rasterizer._space
    assert len(renderer._rasterizer._scenes._entries) <= 2, "without waiting for the cycle collector"
    gc.collect()
    renderer.render(scene, size=(8, 8))
    assert len(space.recorder.uploads._entries) == 3, "a mesh, its topology and an image"
    assert len(space.targets._kept) <= 15


def test_a_frame_does_not_depend_on_those_before_it():
    scene = sg.load(SCENES / "diskworld.yaml")
    for time in (0, 4, 1, 8):
        later = shoot(scene, time=time, size=(90, 90))
        assert_near(later, shoot(sg.load(SCENES / "diskworld.yaml"), time=time, size=(90, 90)))


def test_copies_that_differ_in_size_and_colour_are_one_draw():
    node = (
        "{repeat: 3000, mesh: {type: box, size: 1 + i / n}, translate: [i % 50, i // 50, t], material: 'hsv(i, 1, 1)'}"
    )
    with sg.Renderer() as renderer:
        renderer.render(sg.loads(f"nodes: [{node}]"), size=(16, 16))
        assert renderer._rasterizer.draw_calls == 1


def test_a_seed_may_be_a_setting():
    text = "{render: {size: [8, 8], background: 'random([0, 0, 0], 1)'}, nodes: [{mesh: box}]}"
    assert_near(shoot(sg.loads(text), seed=3), shoot(sg.loads(text, seed=3)))
    assert (shoot(sg.loads(text), seed=3) != shoot(sg.loads(text))).any()


def test_bad_arguments_are_named():
    scene = flat(card("red"))
    for arguments, words in [({"sise": (1, 1)}, "size"), ({"outputs": ["dept"]}, "depth"), ({"time": np.nan}, "time")]:
        with pytest.raises(sg.SceneError, match=words):
            sg.render(scene, **arguments)
    with pytest.raises(AttributeError, match="outputs="):
        _ = sg.render(scene).depth


def test_notebooks_get_a_picture():
    scene = flat(card("red"))
    assert scene._repr_png_() == sg.render(scene)._repr_png_()
    assert scene._repr_png_().startswith(b"\x89PNG")


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_nothing_heavy_is_loaded_early_nothing_is_printed_and_a_fork_is_refused():
    done = python(
        "import os, sys, scenegraph as sg\n"
        "assert 'numpy' not in sys.modules\n"
        "scene = sg.loads('nodes: [{mesh: torus}]')\n"
        "scene.camera()\n"
        "assert not {'wgpu', 'trimesh'} & set(sys.modules)\n"
        "sg.render(scene, size=(4, 4))\n"
        "if os.fork() == 0:\n"
        "    try: sg.Renderer()\n"
        "    except sg.DeviceError as error: os._exit(7 * ('spawn' in str(error)))\n"
        "sys.exit(os.waitstatus_to_exitcode(os.wait()[1]))"
    )
    assert (done.returncode, done.stdout, done.stderr) == (7, "", "")
