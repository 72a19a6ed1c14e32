import errno
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import heed_ctrl_c
from PIL import Image

from scenegraph.files import scratch_prefix
from scenegraph.output.integrity import is_whole

DATA = "tiles.yaml --seeds 0..3 --outputs color,depth -o d/{seed}.png --coco d/coco.json"


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.webp", "a.webp --duration 1", "a.gif", "a.mp4", "a.webm"])
def test_each_format_knows_what_it_was_made_from(render, name):
    render(f"tiles.yaml -o {name}")
    assert render(f"tiles.yaml --resume -o {name}").output == "kept 1 already up to date\n"
    assert "wrote" in render(f"tiles.yaml --resume --set blue=1 -o {name}").output


@pytest.mark.parametrize(
    "name",
    ["a.png", "a.JPG", "a.webp", "a.webp --duration 1", "a.gif", "{frame}.gif --duration 0.25", "a.mp4", "a.webm"],
)
def test_a_file_cut_off_anywhere_is_redone(render, name):
    path = Path(render(f"tiles.yaml -o {name}").output.split()[1])
    whole = path.read_bytes()
    fingerprint = re.search(rb"scenegraph-[0-9a-f]{32}", whole)[0].decode()
    assert is_whole(path, fingerprint)
    for length in reversed(range(len(whole))):
        os.truncate(path, length)
        assert not is_whole(path, fingerprint), length
    path.write_bytes(whole[:-3])
    render(f"tiles.yaml --resume -o {name}")
    assert path.read_bytes() == whole


def test_only_what_is_missing_or_damaged_is_redone(render, contents):
    render(DATA)
    whole = contents("d")
    Path("d/1.depth.npy").write_bytes(whole["0.depth.npy"])
    Path("d/2.png").unlink()
    Path("d", scratch_prefix(Path("2.png")) + "0.part").write_bytes(b"half")
    Path("d", scratch_prefix(Path("coco.json")) + "0.part").write_bytes(b"half")
    told = render(f"{DATA} --resume").output
    assert "kept 2 " in told and "d/1.png" in told and "d/2.png" in told
    assert contents("d") == whole


def test_folders_that_alternate_are_searched_once_each(render, monkeypatch):
    searched, glob = [], Path.glob
    monkeypatch.setattr(Path, "glob", lambda folder, pattern: searched.append(folder.name) or glob(folder, pattern))
    render("tiles.yaml --seeds 0..2 --camera all --resume -o {camera}/{seed}.png")
    assert searched.count("front") == searched.count("back") == 1


def test_a_changed_asset_is_stale_and_a_longer_batch_is_not(render):
    Path("s.yaml").write_text("nodes: [{mesh: box, material: {texture: skin.png}}]")
    Image.new("RGB", (1, 1), "red").save("skin.png")
    batch = "s.yaml --size 8x8 --fps 2 --resume -o o/{frame}.png"
    render(f"{batch} --duration 1")
    assert "kept 2 " in render(f"{batch} --duration 2").output
    Image.new("RGB", (1, 1), "blue").save("skin.png")
    assert "kept" not in render(f"{batch} --duration 2").output


def test_a_full_disk_stops_the_batch_with_whole_files(render, contents, monkeypatch):
    render(DATA.replace("d/", "whole/"))
    real_open, writes = Path.open, iter(range(99))

    def fill_up(path, mode="r", *more, **keys):
        if mode != "wb" or next(writes) < 7:
            return real_open(path, mode, *more, **keys)
        with real_open(path, mode) as stream:
            stream.write(b"a few bytes")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", fill_up)
        assert "the disk is full" in render(DATA, 1).stderr
    assert contents("d") == {name: data for name, data in contents("whole").items() if name[0] in "01"}
    render(f"{DATA} --resume")
    assert contents("d") == contents("whole")


# The run strikes itself at its third picture. A test that watched from outside could be late, and find it finished.
STRIKE = """
import multiprocessing, os, signal
from scenegraph.cli import main, progress

def wrote(self, paths, count=progress.Progress.wrote):
    count(self, paths)
    if self.written == 3:
        {}

progress.Progress.wrote = wrote
main.main()
"""
BLOWS = {
    "ctrl-c": "os.killpg(0, signal.SIGINT)",
    "parent": "os.kill(os.getpid(), signal.SIGKILL)",
    "worker": "multiprocessing.active_children()[0].kill()",
}


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize("victim", BLOWS)
def test_a_broken_run_on_two_workers_ends_as_an_unbroken_one(render, contents, victim):
    batch = "tiles.yaml --seeds 0..23 --outputs color,id -o {}/{{seed}}.png".format
    words = [sys.executable, "-c", STRIKE.format(BLOWS[victim]), "render", *batch("d").split(), "--workers", "2"]
    with subprocess.Popen(
        words, stderr=subprocess.PIPE, text=True, start_new_session=True, preexec_fn=heed_ctrl_c
    ) as process:
        told = process.communicate(timeout=200)[1]  # the pipe closes only when the workers have gone too
    assert process.returncode == {"ctrl-c": 130, "parent": -9, "worker": 0}[victim], told
    assert "Traceback" not in told
    assert ("wrote" in render(batch("d") + " --resume").output) == (victim != "worker")
    render(batch("whole"))
    assert contents("d") == contents("whole")
