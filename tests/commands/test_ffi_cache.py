"""The cache of wgpu's parsed header may only ever cost time."""

import os
import subprocess
import sys

import pytest

# Prints whether wgpu runs on the tables, and whether C had to be parsed.
PROGRAM = """
import sys
{before}
import scenegraph.gpu
import wgpu.backends.wgpu_native as native
assert native.lib.wgpuGetVersion() > 0 and native._ffi.ffi is native.ffi
assert native.ffi.new("WGPUExtent3D *", [3, 4, 5]).height == 4
print(type(native.ffi).__name__ == "ParsedFFI", "pycparser" in sys.modules)
{after}
"""
FROM_CACHE, PARSED_ANEW, PLAIN = "True False", "True True", "False True"
DRAW = """
import scenegraph as sg, wgpu
scene = sg.loads("{render: {size: [8, 8], background: red}, nodes: [{mesh: sphere}]}")
device = wgpu.gpu.request_adapter_sync().request_device_sync()
assert sg.Renderer(device).render(scene).color[0, 0].tolist() == [255, 0, 0, 255]
"""


def start(cache, before="", after=""):
    program = PROGRAM.format(before=before, after=after)
    environment = os.environ | {"XDG_CACHE_HOME": str(cache), "LOCALAPPDATA": str(cache)}
    return subprocess.Popen([sys.executable, "-c", program], env=environment, stdout=subprocess.PIPE, text=True)


def outcome(process):
    printed = process.communicate(timeout=120)[0]
    assert process.returncode == 0
    return printed.strip()


@pytest.fixture(scope="module")
def raced(tmp_path_factory):
    cache = tmp_path_factory.mktemp("cache")
    return cache, [outcome(process) for process in [start(cache) for _ in range(3)]]


@pytest.fixture
def tables(raced, tmp_path):
    """A sound cache file in `tmp_path`."""
    (original,) = (raced[0] / "scenegraph").iterdir()
    copy = tmp_path / "scenegraph" / original.name
    copy.parent.mkdir()
    copy.write_bytes(original.read_bytes())
    copy.chmod(0o600)
    return copy


def test_processes_that_race_leave_one_private_file_named_for_the_versions(raced):
    import cffi
    import wgpu

    cache, outcomes = raced
    assert PARSED_ANEW in outcomes and PLAIN not in outcomes
    (file,) = (cache / "scenegraph").iterdir()
    assert all(version in file.name for version in (wgpu.__version__, cffi.__version__, sys.implementation.cache_tag))
    assert sys.platform == "win32" or not (file.stat().st_mode | file.parent.stat().st_mode) & 0o077


@pytest.mark.parametrize("before", ["", "import wgpu"])
def test_a_second_start_parses_nothing_and_the_programs_own_wgpu_works(tables, tmp_path, before):
    after = DRAW + "import cffi; assert cffi.FFI().sizeof('char') == 1"
    assert outcome(start(tmp_path, before, after)) == FROM_CACHE


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-9], lambda data: data[:99] + data[100:] + b"0"]
)
def test_a_damaged_file_is_replaced(tables, tmp_path, damage):
    tables.write_bytes(damage(tables.read_bytes()))
    assert [outcome(start(tmp_path)) for _ in range(2)] == [PARSED_ANEW, FROM_CACHE]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such modes")
def test_a_file_that_others_can_write_is_not_trusted(tables, tmp_path):
    tables.chmod(0o666)
    assert outcome(start(tmp_path)) == PARSED_ANEW


def test_a_cache_that_cannot_be_written_costs_only_time(tables, tmp_path):
    assert outcome(start(tables / "below-a-file")) == PARSED_ANEW
    tables.unlink()
    tables.mkdir()  # unlike a read-only mode, this stops the superuser too
    assert outcome(start(tmp_path)) == PARSED_ANEW
    assert list(tables.parent.iterdir()) == [tables]


@pytest.mark.parametrize(
    "before, after",
    [
        ("import wgpu.backends.wgpu_native", DRAW),
        ("import wgpu; wgpu.version_info = (0, 99, 0)", ""),
        ("import wgpu; wgpu.__file__ = 'frozen/wgpu.pyc'", ""),
    ],
    ids=["loaded already", "another version", "another layout"],
)
def test_wgpu_loads_in_the_plain_way_when_it_is_not_as_expected(tables, tmp_path, before, after):
    assert outcome(start(tmp_path, before, after)) == PLAIN
