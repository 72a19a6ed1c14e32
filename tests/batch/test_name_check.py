import json
import os
import sys
from pathlib import Path

import pytest

from scenegraph import SceneError
from scenegraph.batch import name_check

needs_links = pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege")


def check(*names):
    name_check.check_names(lambda: map(Path, names), [], "")


@needs_links
@pytest.mark.parametrize("output", ["--coco here/tiles.yaml", "-o link.png"])
def test_an_input_is_not_replaced_through_a_link(render, output):
    Path("here").symlink_to(".")
    Path("link.png").symlink_to("tiles.yaml")
    assert "reads this file" in render(f"tiles.yaml {output}", 1).stderr


@needs_links
def test_two_ways_to_one_folder_clash(render):
    Path("a").mkdir()
    Path("b").symlink_to("a")
    assert "share this name" in render("tiles.yaml --sweep word=a,b -o {word}/p.png", 1).stderr


@needs_links
@pytest.mark.parametrize(("coco", "name"), [("link/c.json", "../p.png"), ("c.json", "link/../p.png")])
def test_coco_names_lead_to_the_pictures_through_links(render, coco, name):
    Path("deep/er").mkdir(parents=True)
    Path("link").symlink_to("deep/er")
    render(f"tiles.yaml -o {name.removeprefix('../')} --coco {coco}")
    (image,) = json.loads(Path(coco).read_bytes())["images"]
    assert (Path(coco).parent / image["file_name"]).is_file()


@pytest.mark.parametrize("names", [("Ab.png", "aB.png"), ("\u00e9.png", "e\u0301.png")])
def test_spellings_clash_only_on_a_disk_that_ignores_them(names, monkeypatch):
    monkeypatch.setattr(name_check, "_ignores_case", lambda folder: False)
    check(*names)
    monkeypatch.setattr(name_check, "_ignores_case", lambda folder: True)
    with pytest.raises(SceneError, match="share this name"):
        check(*names)


def test_the_trial_of_a_disk_is_right_and_leaves_nothing(tmp_path):
    (tmp_path / "a").touch()
    assert name_check._ignores_case(tmp_path / "not/yet") == (tmp_path / "A").exists()
    assert [path.name for path in tmp_path.iterdir()] == ["a"]


@pytest.mark.parametrize("name", ["NUL.png", "out/com1.id.npy", "aux/a.png", "a./b.png", "a /b.png", "ab:c.png"])
def test_what_windows_would_lose_is_refused_there(name, monkeypatch):
    monkeypatch.setattr(name_check, "_ON_WINDOWS", True)
    check("../console.png", "./a.nul.png", "com10.png", Path("a.png").absolute())
    with pytest.raises(SceneError, match="Windows cannot"):
        check(name)


def test_a_name_outside_the_locale_is_refused(monkeypatch):
    monkeypatch.setattr(os, "fsencode", lambda path: os.fspath(path).encode("ascii"))
    with pytest.raises(SceneError, match="PYTHONUTF8"):
        check("\u732b.png")
