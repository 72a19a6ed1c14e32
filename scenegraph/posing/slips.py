"""Warns of a view that is valid, but shows nothing useful."""

import numpy as np

from scenegraph.arrays import Array
from scenegraph.graph.contents import AMBIENT, CameraKind
from scenegraph.posing.snapshot import Snapshot
from scenegraph.problems import warn

_SAMPLES = 48  # across a picture, when it is searched for light


def warn_if_empty(snapshot: Snapshot, camera: CameraKind | None) -> None:
    """`camera` is None for an automatic one."""
    if snapshot.eye.in_view.any():
        return
    location = None if camera is None else camera.location
    if len(snapshot.surfaces.node) == 0:
        if not (snapshot.sky and snapshot.sky.background):
            warn(location, "the camera sees nothing: no visible node has a 'mesh' or a 'model'.")
    elif camera is None:
        if not snapshot.eye.modelview[:, :3].any():
            warn(None, "the camera sees nothing. Is everything scaled to 0?")
    else:
        advice = "It looks down its own -Z: aim it with 'look_at', move it back, or check 'near' and 'far'."
        if "extrinsics" in camera.given:
            advice = "Its 'extrinsics' start from the node's frame, so with no rotation it looks down the node's +Z."
        warn(location, f"the camera '{snapshot.camera.path}' sees nothing. {advice}")


def warn_if_outrun(snapshot: Snapshot, duration: float) -> None:
    """For an automatic camera, at a time that it did not frame."""
    eye = snapshot.eye
    if eye.modelview[:, :3, ~eye.in_view].any():
        framed = f"the first {duration:g} s" if duration else "time 0"
        warn(None, f"something has left the automatic view, which frames {framed}. Give 'duration' under 'render'.")


def warn_if_buried(snapshot: Snapshot, camera: CameraKind) -> None:
    """For a camera that was left at the origin: it may be in a solid shape, with nothing else in there to see."""
    eye, surfaces = snapshot.eye, snapshot.surfaces
    extents = np.einsum("ijn,jn->in", np.abs(eye.modelview[:, :3]), eye.halves)
    for item in np.flatnonzero((np.abs(eye.centre) < extents).all(0) & (snapshot.tints.color[:, 3] == 1))[:8]:
        mesh, material = snapshot.meshes[surfaces.mesh[item]], surfaces.materials[surfaces.material[item]]
        if not mesh.closed or mesh.normals is None or material.wireframe or material.textures:
            continue
        corners = mesh.positions @ eye.modelview[:, :3, item].T + eye.modelview[:, 3, item]
        faces_away = (np.einsum("ni,ni->n", corners, mesh.normals @ eye.normal[..., item].T) >= 0).all()
        inside = (np.abs(eye.centre - eye.centre[:, [item]]) < extents[:, [item]]).all(0)
        if faces_away and material.double_sided and inside.sum() == 1:
            warn(camera.location, "the camera is at the origin, inside a shape. Move it out with 'translate'.")
            return


def warn_if_dark(snapshot: Snapshot, picture: Array) -> None:
    """Once it is drawn: lights are on, and yet all that is seen is black."""
    lights, seen = snapshot.lights, snapshot.eye.in_view
    shining = lights.color.any(1) & (lights.intensity > 0)
    if snapshot.sky is not None or not shining.any() or (lights.kind[shining] == AMBIENT).any():
        return
    step = max(max(picture.shape) // _SAMPLES, 1)
    middle = picture[1:-1:step, 1:-1:step]
    background = np.rint(255 * np.array(snapshot.background))
    shown = np.ones(middle.shape[:2], bool)
    if background.tolist() != [0, 0, 0, 255]:  # leaves out the background, and the edges that blend into it
        for row, column in ((0, 0), (0, 2), (2, 0), (2, 2), (1, 1)):
            near = picture[row::step, column::step][: len(middle), : middle.shape[1]]
            shown &= (np.abs(near - background).max(2) > 1) & (near[..., 3] > 0)
    if shown.any() and not middle[shown][:, :3].any() and snapshot.tints.color[seen, :3].any():
        advice = "A light shines down its node's -Z, or along 'direction'; one inside a shape lights none of it."
        warn(None, f"no light reaches what the camera sees. {advice} An ambient light shows every side.")
