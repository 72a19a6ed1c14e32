"""Warns of a view that is valid, but shows nothing useful."""

from collections.abc import Callable

import numpy as np

from scenegraph.arrays import Array
from scenegraph.graph.contents import AMBIENT, POINT, CameraKind
from scenegraph.graph.tree import Tree
from scenegraph.posing.exposure import light_levels
from scenegraph.posing.snapshot import Snapshot
from scenegraph.posing.view import View
from scenegraph.problems import warn

_SAMPLES = 48  # across a picture, when it is first searched for light
_BURNT = 250
_TOO_BRIGHT, _TOO_DIM = 8, 0.002  # where 1 makes a white surface white


def warn_if_empty(view: View, camera: CameraKind | None) -> None:
    """`camera` is None for an automatic one."""
    if view.eye.in_view.any() or (view.lens.distortion.fisheye and len(view.eye.in_view)):  # it may see behind itself
        return
    snapshot, location = view.snapshot, None if camera is None else camera.location
    if len(snapshot.surfaces.node) == 0:
        if not (snapshot.has_text or snapshot.photograph or (snapshot.environment and snapshot.environment.background)):
            warn(location, "the camera sees nothing: no visible node has a 'mesh' or a 'model'.")
    elif camera is None:
        if not view.eye.modelview[:, :3].any():
            warn(None, "the camera sees nothing. Is everything scaled to 0?")
    else:
        advice = "It looks down its own -Z: aim it with 'look_at', move it back, or check 'near' and 'far'."
        if "extrinsics" in camera.given:
            advice = "Its 'extrinsics' start from the node's frame, so with no rotation it looks down the node's +Z."
        warn(location, f"the camera '{view.camera.path}' sees nothing. {advice}")


def warn_if_outrun(view: View, duration: float) -> None:
    """For an automatic camera, at a time that it did not frame."""
    eye = view.eye
    if eye.modelview[:, :3, ~eye.in_view].any():
        framed = f"the first {duration:g} s" if duration else "time 0"
        warn(None, f"something has left the automatic view, which frames {framed}. Give 'duration' under 'render'.")


def warn_if_buried(view: View, camera: CameraKind) -> None:
    """For a camera that was left at the origin: it may be in a solid shape, with nothing else in there to see."""
    eye, snapshot, surfaces = view.eye, view.snapshot, view.snapshot.surfaces
    extents = np.einsum("ijn,jn->in", np.abs(eye.modelview[:, :3]), snapshot.placements.halves)
    for item in np.flatnonzero((np.abs(eye.centre) < extents).all(0) & (snapshot.tints.color[:, 3] == 1))[:8]:
        mesh, material = snapshot.meshes[surfaces.mesh[item]], surfaces.materials[surfaces.material[item]]
        if not mesh.closed or mesh.normals is None or material.wireframe or material.textures:
            continue
        corners = mesh.positions @ eye.modelview[:, :3, item].T + eye.modelview[:, 3, item]
        faces_away = (np.einsum("ni,ni->n", corners, mesh.normals @ eye.normal[..., item].T) >= 0).all()
        inside = (np.abs(eye.centre - eye.centre[:, [item]]) < extents[:, [item]]).all(0)
        lamps = view.lights_in_eye_space()[0][snapshot.lights.kind >= POINT]
        is_lit_room = ((np.abs(lamps - eye.centre[:, item]) < extents[:, item]).all(1) & lamps.any(1)).any()
        if faces_away and material.double_sided and inside.sum() == 1 and not is_lit_room:
            warn(camera.location, "the camera is at the origin, inside a shape. Move it out with 'translate'.")
            return


def warn_if_shaded_by_itself(snapshot: Snapshot, tree: Tree) -> None:
    """For a lamp whose own node holds a solid shape."""
    surfaces = snapshot.surfaces
    if not snapshot.lights.shadows.any():
        return
    lamps = (tree.read("light", surfaces.node) >= POINT) & (tree.read("light.shadows", surfaces.node) != 0)
    for item in np.flatnonzero(lamps & surfaces.casts_shadow & (snapshot.tints.color[:, 3] >= 0.5)):
        if snapshot.meshes[surfaces.mesh[item]].closed and not surfaces.materials[surfaces.material[item]].wireframe:
            path = tree.paths[surfaces.node[item]]
            warn(None, f"the mesh of '{path}' blocks its own light. Give that node 'cast_shadow: false'.")
            return


def warn_if_nothing_to_catch(snapshot: Snapshot) -> None:
    catches = any(material.type == "shadow" for material in snapshot.surfaces.materials)
    if catches and snapshot.occlusion is None and not snapshot.lights.shadows.any():
        advice = "Give a light 'shadows: true', or turn on 'ambient_occlusion' under 'render'."
        warn(None, f"the ground or a 'shadow' material has no shadow to show. {advice}")


def warn_if_badly_exposed(view: View, picture: Array, fades: Callable[[], bool]) -> None:
    """Once it is drawn: all that is seen is black, or burnt out. `fades` tells whether that may be a passing moment."""
    snapshot, lights = view.snapshot, view.snapshot.lights
    colors = _subject_colors(picture, snapshot.background, max(max(picture.shape) // _SAMPLES, 1)).max(1)
    if np.count_nonzero((colors > 0) & (colors < _BURNT)) > 0.03 * len(colors):
        return
    seen = np.flatnonzero(view.eye.in_view & _takes_light(snapshot))
    if len(seen) == 0:
        return
    levels = light_levels(snapshot, seen)
    bright = float(np.median(levels)) * snapshot.exposure
    if bright > _TOO_BRIGHT and (colors.any() or len(colors) == 0) and not fades():
        advice = "Lower their 'intensity', or give a lower 'exposure' under 'render'."
        warn(None, f"the picture is burnt out: its lights are about {bright:,.0f} times as strong as white. {advice}")
    if colors.any() or len(colors := _subject_colors(picture, snapshot.background, 1)) == 0 or colors.any():
        return
    shining = lights.color.any(1) & (lights.intensity > 0)
    if not (shining.any() or snapshot.environment):
        return  # the lights are off
    if levels.any() and levels.max() * snapshot.exposure < _TOO_DIM and not fades():
        keys = "'exposure' under 'render'" if levels.max() >= _TOO_DIM else "their 'intensity', or lower 'attenuation'"
        warn(None, f"the picture is black: its lights are too weak where the objects are. Raise {keys}.")
    elif snapshot.environment is None and snapshot.exposure > 0 and not (lights.kind[shining] == AMBIENT).any():
        advice = "A light shines down its node's -Z, or along 'direction'; one inside a shape lights none of it."
        warn(None, f"no light reaches what the camera sees. {advice} An ambient light shows every side.")


def _takes_light(snapshot: Snapshot) -> Array:
    surfaces = snapshot.surfaces
    lit = np.array(
        [material.type in ("phong", "pbr") and not material.wireframe for material in surfaces.materials], bool
    )
    solid = np.array([mesh.corners == 3 for mesh in snapshot.meshes], bool)
    return lit[surfaces.material] & solid[surfaces.mesh] & snapshot.tints.color[:, :3].any(1)


def _subject_colors(picture: Array, background: tuple[float, ...], step: int) -> Array:
    """Of every `step`th pixel that is neither background nor an edge blended into it. On black, of them all."""
    middle, plain = picture[1:-1:step, 1:-1:step], np.rint(255 * np.array(background)).astype(np.int16)
    if plain.tolist() == [0, 0, 0, 255]:
        colors = middle.reshape(-1, 4)[:, :3]
        return colors[colors.any(1)] if colors.any() else colors
    shown = np.ones(middle.shape[:2], bool)
    for row, column in ((0, 0), (0, 2), (2, 0), (2, 2), (1, 1)):
        near = picture[row::step, column::step][: len(middle), : middle.shape[1]]
        shown &= (np.abs(near - plain).max(2) > 1) & (near[..., 3] > 0)
    return middle[shown][:, :3]


def warn_of_strays(count: int) -> None:
    strays = "vertex lies" if count == 1 else "vertices lie"
    warn(None, f"{count:,} stray {strays} far from the rest, outside the automatic view. Add a camera to see all.")
