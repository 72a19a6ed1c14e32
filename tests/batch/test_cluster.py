"""A real scheduler and two worker processes, on loopback."""

import socket
import subprocess
import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from distributed import Client, LocalCluster
from PIL import Image

from scenegraph.batch import cluster

LOOPBACK = {"host": "127.0.0.1", "scheduler_kwargs": {"dashboard": False}, "dashboard_address": "127.0.0.1:0"}
SCENE = """
include: [parts.yaml]
render: {size: [32, 24]}
nodes:
  - {mesh: lump, rotate: "[0, random(0, 90), 0]", label: lump, material: {texture: "${floor(random(0, 4))}.PNG"}}
"""


def test_a_cluster_with_no_shared_disk_and_a_killed_worker_equals_a_local_run(render, contents, monkeypatch):
    Path("in").mkdir()
    Path("in/s.yaml").write_text(SCENE)
    Path("in/parts.yaml").write_text("{data: {sides: sides.csv}, meshes: {lump: {type: box, size: sides}}}")
    Path("in/sides.csv").write_text("1\n2\n3\n")
    for number, color in enumerate(("red", "green", "blue", "gold")):
        Image.new("RGB", (2, 2), color).save(f"in/{number}.png")
    batch = "in/s.yaml --seeds 0..59 --outputs color,depth -o {0}/{{seed}}.png --coco {0}/coco.json".format
    render(batch("local"))
    shipped, register = [], Client.register_plugin

    def register_and_note(client, plugin, name):
        shipped.extend(path.name for path in plugin.inputs.contents)
        register(client, plugin, name)
        if len(shipped) == 7:
            Path("in").rename("gone")  # from here on, no process can read the scene

    monkeypatch.setattr(Client, "register_plugin", register_and_note)
    with LocalCluster(n_workers=0, processes=True, **LOOPBACK) as dask:
        options = "--host 127.0.0.1 --nthreads 1 --no-nanny --no-dashboard --dashboard-address 127.0.0.1:0"
        words = [sys.executable, "-m", "distributed.cli.dask_worker", dask.scheduler_address, *options.split()]
        workers = [subprocess.Popen([*words, "--name", name], stderr=subprocess.DEVNULL) for name in "ab"]
        done, lost = threading.Event(), []

        def kill_a_busy_worker():
            while not lost and not done.wait(0.005):
                states = list(dask.scheduler.workers.values())
                if Path("far/4.json").exists() and any(state.name == "a" and state.processing for state in states):
                    workers[0].kill()
                    lost.append("a")

        killer = threading.Thread(target=kill_a_busy_worker)
        try:
            while len(dask.scheduler.workers) < 2:
                assert all(worker.poll() is None for worker in workers)
                time.sleep(0.05)
            killer.start()
            render(f"{batch('far')} --scheduler {dask.scheduler_address}")
            assert not any(name.startswith("scenegraph") for name in dask.scheduler.worker_plugins)
        finally:
            done.set()
            for worker in workers:
                worker.kill()
                worker.wait()
    assert lost and contents("far") == contents("local")
    assert sorted(shipped) == ["0.png", "1.png", "2.png", "3.png", "parts.yaml", "s.yaml", "sides.csv"]


@pytest.fixture
def small_cluster():
    with LocalCluster(n_workers=1, threads_per_worker=2, processes=True, **LOOPBACK) as dask:
        yield dask


def test_a_machine_that_does_not_match_is_refused(render, small_cluster, monkeypatch):
    for name, value, words in [
        ("__version__", "0.0", "the scheduler needs scenegraph 0.0"),
        ("os", SimpleNamespace(name="other"), "both run Windows, or neither"),
    ]:
        with monkeypatch.context() as patch:
            patch.setattr(cluster, name, value)
            assert words in render(f"tiles.yaml --scheduler {small_cluster.scheduler_address}", 1).stderr
    monkeypatch.setattr(cluster, "__version__", "0.0")
    monkeypatch.setattr(cluster, "_check_machine", lambda *found: None)
    assert "joined late" in render(f"tiles.yaml --scheduler {small_cluster.scheduler_address}", 1).stderr


def test_a_photograph_from_the_command_line_is_sent(render, small_cluster):
    Image.new("RGB", (9, 7), "teal").save("photo.png")
    Path("ball.yaml").write_text("nodes: [{mesh: sphere}]")
    render(f"ball.yaml --background photo.png --scheduler {small_cluster.scheduler_address}")
    with Image.open("ball.png") as picture:
        assert (picture.size, picture.getpixel((0, 0))) == ((9, 7), (0, 128, 128))


def test_a_cluster_writes_the_same_bop_set(render, small_cluster):
    Path("ball.yaml").write_text("nodes: [{mesh: sphere, label: ball, repeat: 2, translate: 'random([0, 0, 0], 1)'}]")
    for folder, where in (("local", ""), ("far", f"--scheduler {small_cluster.scheduler_address}")):
        render(f"ball.yaml --size 32x24 --seeds 0..2 --bop {folder} --nerf {folder}/transforms.json {where}")
    local, far = ({p.relative_to(top): p.read_bytes() for p in Path(top).rglob("*.*")} for top in ("local", "far"))
    assert far == local and Path("models/obj_000001.ply") in far


def test_inputs_are_sent_again_if_sending_broke_off(render, small_cluster, monkeypatch):
    register, calls = Client.register_plugin, []

    def fail_once(client, plugin, name):
        calls.append(name)
        if len(calls) == 1:
            raise OSError
        register(client, plugin, name)
        Path("tiles.yaml").unlink()

    monkeypatch.setattr(Client, "register_plugin", fail_once)
    render(f"tiles.yaml --scheduler {small_cluster.scheduler_address}")
    assert len(calls) == 2 and Path("tiles.png").is_file()


@pytest.mark.parametrize("form", ["tcp://127.0.0.1:{}", "nonsense://127.0.0.1:{}"])
def test_no_scheduler_is_a_clear_error(render, monkeypatch, form):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        assert "cannot reach" in render(f"tiles.yaml --scheduler {form.format(held.getsockname()[1])}", 1).stderr
