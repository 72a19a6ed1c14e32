import re
import runpy

import pytest
from helpers import PROJECT

from scenegraph.document.schema import scene_schema, schema_text

PICTURES = runpy.run_path(str(PROJECT / "tools" / "pictures.py"))
each_page = pytest.mark.parametrize("page", PICTURES["PAGES"], ids=lambda page: page.relative_to(PROJECT).as_posix())


@pytest.mark.filterwarnings("error::scenegraph.SceneWarning")
@each_page
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for path, _ in PICTURES["run_page"](page, quick=True):
        assert path.exists(), f"run: python tools/pictures.py {page}"


def prose(page):
    return re.sub(r"^(```+).*?^\1$", "", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"#]*)#?([^)"]*)', prose(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(path), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_generated_references_are_up_to_date():
    for path, text in runpy.run_path(str(PROJECT / "tools" / "reference.py"))["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, "run: python tools/reference.py"


def test_every_page_is_in_the_index_and_the_navigation():
    index, navigation = ((PROJECT / name).read_text(encoding="utf-8") for name in ("docs/README.md", "mkdocs.yml"))
    pages = {page.relative_to(PROJECT / "docs").as_posix() for page in (PROJECT / "docs").rglob("*.md")} - {"README.md"}
    assert not [page for page in pages if f"({page})" not in index or f" {page}\n" not in navigation]


def test_all_that_the_schema_refers_to_is_defined_and_in_the_scene_reference():
    definitions = scene_schema()["$defs"]
    assert set(re.findall(r"#/\$defs/(\w+)", schema_text())) <= definitions.keys()
    page = (PROJECT / "docs" / "reference" / "scene.md").read_text(encoding="utf-8")
    assert not [name for name, definition in definitions.items() if definition["description"] not in page]
