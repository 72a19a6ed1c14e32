"""Jobs for a fresh process: writing the inputs, timing one load, and naming the adapter."""

import sys
from pathlib import Path
from time import perf_counter

import numpy as np
import yaml

import scenegraph as sg
from benchmarks.scenes import swarm_of
from benchmarks.workloads import WORKLOADS, staged


def write_input(name: str) -> None:
    """`WORKLOAD.npz`, `.yaml`, `.stl` or `.ply`; or `repeated-N.yaml` or `written-N.yaml`, with N nodes."""
    path = Path(name)
    kind, _, count = path.stem.partition("-")
    if kind == "written":
        rows = np.random.default_rng(0).uniform(0, 1, (int(count), 7)).round(3).tolist()
        document = staged(
            [
                {"name": f"n{k}", "mesh": "box", "translate": row[:3], "rotate": row[3:6], "scale": row[6]}
                for k, row in enumerate(rows)
            ]
        )
    else:
        document = (swarm_of(int(count)) if count else WORKLOADS[kind]).document()
    if path.suffix == ".yaml":
        path.write_text(yaml.dump(document, Dumper=yaml.CSafeDumper, default_flow_style=None, sort_keys=False))
        return
    scene = sg.Scene({"nodes": [{"mesh": WORKLOADS[kind].mesh}]})
    if path.suffix == ".npz":
        _, items, (mesh,) = scene._state.evaluator.posed(0)
        positions = mesh.positions * (1 if items.scale is None else items.scale[:, 0].astype(np.float32))
        np.savez(path, positions=positions, normals=np.asarray(mesh.normals), triangles=mesh.indices)
    else:
        scene.to_trimesh().export(path, **({"vertex_normal": False} if path.suffix == ".ply" else {}))


def time_load(reader: str, name: str) -> None:
    """Imports are left out: they happen in a first, empty load."""
    sg.loads("nodes: [{mesh: box}]")
    start = perf_counter()
    loaded = sg.load(name) if reader == "scenegraph" else yaml.load(Path(name).read_bytes(), yaml.CSafeLoader)
    print(perf_counter() - start)
    del loaded  # freeing it is no part of loading


if __name__ == "__main__":
    task, *arguments = sys.argv[1:]
    if task == "write":
        for argument in arguments:
            write_input(argument)
    elif task == "load":
        time_load(*arguments)
    else:
        from scenegraph.gpu.adapters import describe, usable_adapters

        print(describe(usable_adapters()[0][1].info))
