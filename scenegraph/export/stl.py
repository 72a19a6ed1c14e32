"""STL: triangles, and nothing else."""

from pathlib import Path

import numpy as np

from scenegraph.arrays import unit
from scenegraph.assets.material import Material
from scenegraph.export.flattening import flatten, needs_doubles, text_rows
from scenegraph.export.job import ExportJob
from scenegraph.geometry.transforms import cross
from scenegraph.problems import Fault

_FACET = np.dtype([("numbers", "<f4", 12), ("attribute", "<u2")])
_TEXT_FACET = "facet normal %.7g %.7g %.7g\nouter loop\n" + "vertex %r %r %r\n" * 3 + "endloop\nendfacet\n"
_UNPAINTED = Material(color=(0.8, 0.8, 0.8))


def encode_stl(job: ExportJob) -> dict[Path, bytes]:
    everything = flatten(job)
    solids = [copies for copies in everything if copies.mesh.corners == 3]
    if not solids:
        raise Fault("STL holds only triangles, and the scene has none. Export it as .glb, .obj or .ply.")
    job.note_loss("lines, wireframes and points", len(solids) < len(everything))
    job.note_loss("colours and materials", any(c.material != _UNPAINTED or c.mesh.colors is not None for c in solids))
    corners = np.concatenate([copies.vertices.reshape(-1, 3)[copies.joined_indices()] for copies in solids])
    normals = unit(cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    numbers = np.column_stack([normals, corners.reshape(-1, 9)])
    if needs_doubles(corners.reshape(-1, 3)):  # only the text form has the digits
        return {job.path: f"solid scene\n{text_rows(_TEXT_FACET, numbers)}endsolid scene\n".encode()}
    facets = np.zeros(len(numbers), _FACET)
    facets["numbers"] = numbers
    return {job.path: b"scenegraph".ljust(80) + len(facets).to_bytes(4, "little") + facets.tobytes()}
