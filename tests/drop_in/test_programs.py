import gc
import os
import subprocess
import sys
import time
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import trimesh
from helpers import python
from trimesh.transformations import translation_matrix as at

import scenegraph as sg
import scenegraph.pyrender as pr
from scenegraph.pyrender.resources import mesh_of

UNEDITED = """
import multiprocessing, sys, trimesh
import pyrender
from pyrender.constants import RenderFlags

def depth(distance):
    scene = pyrender.Scene()
    scene.add(pyrender.Mesh.from_points([[0, 0, -distance]]))
    scene.add(pyrender.PerspectiveCamera(1))
    return round(float(pyrender.OffscreenRenderer(3, 3).render(scene, RenderFlags.DEPTH_ONLY).max()))

def in_worker(method):
    with multiprocessing.get_context(method).Pool(1) as pool:
        return pool.apply(depth, [int(sys.argv[1])])

if __name__ == "__main__":
    unused = pyrender.OffscreenRenderer(3, 3)
    print(in_worker("fork"), depth(2), in_worker("spawn"))
    in_worker("fork")
"""


def box_at(distance):
    scene = pr.Scene()
    scene.add(pr.Mesh.from_trimesh(trimesh.creation.box((1, 1, 1 + distance / 100))), pose=at([0, 0, -distance]))
    scene.add(pr.PerspectiveCamera(0.5))
    return scene


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_an_unedited_program_draws_in_workers_and_is_told_when_it_cannot(tmp_path):
    (tmp_path / "old.py").write_text(UNEDITED)
    command = [sys.executable, "-m", "scenegraph.pyrender", tmp_path / "old.py", "5"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.stdout.split() == ["5", "2", "5"]
    assert 'multiprocessing_context="spawn"' in done.stderr


def test_importing_scenegraph_leaves_it_out_and_importing_it_leaves_the_driver_out():
    code = "import sys, scenegraph; assert 'scenegraph.pyrender' not in sys.modules; import scenegraph.pyrender; "
    python(code + "assert not {'wgpu', 'pydantic'} & {*sys.modules}").check_returncode()


def test_threads_share_a_renderer():
    renderer = pr.OffscreenRenderer(9, 9)
    with ThreadPoolExecutor(4) as pool:
        depths = pool.map(lambda distance: renderer.render(box_at(distance))[1][4, 4], range(2, 14))
    assert list(depths) == pytest.approx([0.995 * distance - 0.5 for distance in range(2, 14)])


def test_a_renderer_that_is_never_deleted_keeps_no_mesh():
    renderer, scene = pr.OffscreenRenderer(9, 9), box_at(3)
    renderer.render(scene)
    drawn = weakref.ref(mesh_of(scene.meshes.pop().primitives[0], None))
    del scene
    for distance in (4, 5):
        renderer.render(box_at(distance))
    gc.collect()
    assert drawn() is None


def test_the_viewer_follows_edits(monkeypatch):
    for name in {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & {*os.environ}:
        monkeypatch.delenv(name)
    scene = box_at(3)
    scene.add(pr.SpotLight(intensity=9))
    scene.add(pr.Mesh.from_points(np.eye(3), np.eye(3), poses=[at([9, 0, 0]), at([-9, 0, 0])]))
    viewer = pr.Viewer(scene, (33, 33), run_in_thread=True, window_title="Boxes")

    def seen():
        with viewer.render_lock:
            return sg.render(viewer._mirror.own, size=(33, 33), outputs=("color", "depth"))

    try:
        theirs = pr.OffscreenRenderer(33, 33).render(scene)[0]
        assert seen().depth[16, 16] == pytest.approx(2.485) and viewer.is_active
        assert seen().color[16, 16, :3] == pytest.approx(theirs[16, 16].astype(int), abs=12)
        with viewer.render_lock:
            next(node for node in scene.mesh_nodes if node.translation[2]).translation = [0, 0, -5]
        deadline = time.monotonic() + 30
        while seen().depth[16, 16] < 4 and time.monotonic() < deadline:
            time.sleep(0.02)
        assert seen().depth[16, 16] == pytest.approx(4.485)
    finally:
        viewer.close_external()
    assert not viewer.is_active
