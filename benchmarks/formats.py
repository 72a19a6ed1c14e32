"""Large model files: ten million points, and a million triangles beside trimesh. Run as a module, it does one job."""

import struct
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median
from time import perf_counter

import numpy as np

from benchmarks.processes import run_in_turns, run_python
from benchmarks.tables import Plan, inputs, peak, table
from benchmarks.workloads import OUT

_CLOUDS = {"binary-pcd": "cloud.pcd", "compressed-pcd": "cloud.lzf.pcd", "xyz": "cloud.xyz"}
_MESHES = {f"open-{ending}": f"scan.{ending}" for ending in ("stl", "ply", "obj", "glb")}
FORMAT_WORKLOADS = (*_CLOUDS, *_MESHES)
_POINTS = 10_000_000
_JOBS = ("-m", "benchmarks.formats")


def formats(workloads: Sequence[str], plan: Plan) -> Iterator[str]:
    rows = []
    for path in (OUT / _CLOUDS[name] for name in workloads if name in _CLOUDS):
        run_python(*_JOBS, "write", path)
        run, megabytes = run_python(*_JOBS, "open", path), path.stat().st_size / 2**20
        picture = path.with_name(f"{path.name}.png")
        drawn = run_python("-m", "scenegraph", "render", path, "-o", picture)
        path.unlink()
        opening = f"{float(run.output):.1f}", peak([run])
        rows.append([path.name, f"{megabytes:.0f}", *opening, f"{drawn.seconds:.1f}", peak([drawn])])
    if rows:
        heads = ["file", "MB", "seconds to open", "peak MB", "seconds for `scenegraph render`", "its peak MB"]
        yield table("Ten million coloured points", heads, rows)
    rows = []
    for path in inputs(*(_MESHES[name] for name in workloads if name in _MESHES)):
        runs = run_in_turns({job: (*_JOBS, job, path) for job in ("draw", "trimesh")}, plan.rounds)
        opened, first, second = np.median([list(map(float, run.output.split())) for run in runs["draw"]], axis=0)
        theirs = median(float(run.output) for run in runs["trimesh"])
        rows.append([path.name, *(f"{s:.2f}" for s in (opened, first, second, theirs, (opened + first) / theirs))])
    if rows:
        heads = [
            "file",
            "seconds to open",
            "first frame",
            "second frame",
            "trimesh.load",
            "open and first, over trimesh",
        ]
        yield table("A million triangles, to a small picture", heads, rows)


def _write(path: Path) -> None:
    """Rolling ground. In text its points repeat, so that it is quick to write, and so it is also quicker to draw."""
    copies = 100 if path.suffix == ".xyz" else 1
    x, z = np.random.default_rng(0).uniform(0, 10, (2, _POINTS // copies)).astype("<f4")
    y, red, blue = np.sin(x) * np.cos(z), (25 * x).astype("<u4"), (25 * z).astype("<u4")
    if path.suffix == ".xyz":
        lines = map("{:.4f} {:.4f} {:.4f} {} 90 {}\n".format, x, y, z, red, blue)
        path.write_text("".join(lines) * copies)
        return
    columns = np.array([x, y, z, (red << 16 | blue).view("<f4")])
    header = (
        f"VERSION .7\nFIELDS x y z rgb\nSIZE 4 4 4 4\nTYPE F F F U\nWIDTH {_POINTS}\nHEIGHT 1\nDATA binary".encode()
    )
    if ".lzf" in path.suffixes:
        import lzf

        packed = lzf.compress(columns.tobytes(), 2 * columns.nbytes)
        path.write_bytes(header + b"_compressed\n" + struct.pack("<II", len(packed), columns.nbytes) + packed)
    else:
        path.write_bytes(header + b"\n" + columns.T.tobytes())


def _seconds(job: str, path: Path) -> list[float]:
    """For each step. Imports and the device's start are left out."""
    if job == "trimesh":
        import trimesh

        marks = [perf_counter()]
        trimesh.load(path)
    else:
        import scenegraph as sg

        warm = sg.loads("{render: {look: auto}, nodes: [{mesh: sphere}]}")
        if job == "draw":
            sg.render(warm, size=(64, 48))
        marks = [perf_counter()]
        scene = sg.load(path)
        scene.bounds()
        for _ in range(2 if job == "draw" else 0):
            marks.append(perf_counter())
            sg.render(scene, size=(64, 48))
    return np.diff([*marks, perf_counter()]).tolist()


if __name__ == "__main__":
    if sys.argv[1] == "write":
        _write(Path(sys.argv[2]))
    else:
        print(*_seconds(sys.argv[1], Path(sys.argv[2])))
