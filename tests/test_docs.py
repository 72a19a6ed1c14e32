import re
import runpy
import shutil

import pytest
from helpers import PROJECT, SCENES

import scenegraph as sg

PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.filterwarnings("error::scenegraph.SceneWarning")
@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "yaml") or blocks(p, "python")], ids=lambda page: page.name
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(SCENES, tmp_path / "scenes")
    monkeypatch.chdir(tmp_path)
    for text in blocks(page, "yaml"):
        assert sg.render(sg.loads(text), size=(48, 36)).color.std((0, 1)).max() > 3
    names = {"__name__": "example"}
    for code in blocks(page, "python"):
        exec(code, names)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"#]*)#?([^)"]*)', page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_reference_follows_the_models():
    tool = runpy.run_path(str(PROJECT / "tools" / "reference.py"))
    assert tool["PAGE"].read_text(encoding="utf-8") == tool["reference"](), "run: make docs"
