"""Jobs for a fresh process: writing the inputs, timing one load, and naming the adapter."""

import sys
import zipfile
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
import yaml

import scenegraph as sg
from benchmarks.scenes import swarm_of
from benchmarks.workloads import WORKLOADS, staged


def write_input(name: str) -> None:
    """`WORKLOAD.npz`, `.yaml`, or a model format's ending; or `repeated-N.yaml` or `written-N.yaml`, with N nodes."""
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
    elif path.name == "toy.glb":
        sg.Scene({"nodes": document["nodes"][-1:]}).save(path)
    elif path.suffix == ".3mf":
        _write_3mf(path, scene.to_trimesh())
    else:
        scene.to_trimesh().export(path, **({"vertex_normal": False} if path.suffix == ".ply" else {}))


def _write_3mf(path: Path, mesh: Any) -> None:
    vertices = "".join(map('<vertex x="{:.6f}" y="{:.6f}" z="{:.6f}"/>'.format, *mesh.vertices.T.tolist()))
    triangles = "".join(map('<triangle v1="{}" v2="{}" v3="{}"/>'.format, *mesh.faces.T.tolist()))
    model = f"""<model xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02"><resources><object id="1">
        <mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh>
        </object></resources><build><item objectid="1"/></build></model>"""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("3D/3dmodel.model", model)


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
