"""MJCF: a node for each body, with its joints, its geoms, its cameras and its named sites; and the skins."""

import io
import re
from collections import defaultdict
from types import SimpleNamespace

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.model import Joint, Model, ModelCamera, ModelNode
from scenegraph.importers.conversions import converted
from scenegraph.importers.isolation import require, run_isolated
from scenegraph.importers.mjcf.bundle import Bundle
from scenegraph.importers.mjcf.compiler import compile_model
from scenegraph.importers.mjcf.geoms import Geoms
from scenegraph.importers.model_file import ModelFile
from scenegraph.problems import Fault

_SLIDE, _HINGE = 2, 3
_SHOWN_GROUPS = 3
_LINE = re.compile(r",? line (\d+)")


def read(file: ModelFile) -> Model:
    compiled = _compiled(file)
    bodies = [name or "body" for name in compiled.body_names.tolist()]
    joints, nodes = _joints(compiled, bodies), []
    for body, (name, parent) in enumerate(zip(bodies, compiled.body_parentid.tolist(), strict=True)):
        pose = _in_body(compiled, parent, compiled.xpos[body], compiled.xmat[body])
        nodes.append(ModelNode(name, parent if body else -1, *pose, joints=tuple(joints[body])))
    # A geom or a camera often has the name of a body, which must go on meaning the body alone.
    cameras = [name + "_camera" * (name in bodies) or "camera" for name in compiled.camera_names.tolist()]
    taken, geoms = {"", *bodies, *cameras}, Geoms(file, compiled)
    names = ["geom" if name in taken else name for name in compiled.geom_names.tolist()]
    shown = np.flatnonzero(compiled.geom_group < _SHOWN_GROUPS).tolist()
    nodes += filter(None, (geoms.visual(k, names[k]) for k in shown))
    if file.options.collisions:
        colliding = (compiled.geom_contype | compiled.geom_conaffinity) != 0
        colliding[compiled.pair_geom1] = colliding[compiled.pair_geom2] = True
        nodes += filter(None, map(geoms.collision, np.flatnonzero(colliding).tolist()))
    nodes += (_camera(compiled, k, name) for k, name in enumerate(cameras))
    taken |= {*names, "collision"}
    nodes += (
        _site(compiled, k, name + "_site" * (name in taken))
        for k, name in enumerate(compiled.site_names.tolist())
        if name
    )
    taken |= {*compiled.site_names.tolist()}
    skins = ["skin" if not name else name + "_skin" * (name in taken) for name in compiled.skin_names.tolist()]
    nodes += filter(
        None, (geoms.skin(k, skins[k]) for k in np.flatnonzero(compiled.skin_group < _SHOWN_GROUPS).tolist())
    )
    if compiled.nflex:
        file.warn("its flexes are left out.")
    return Model(nodes, "z")


def _compiled(file: ModelFile) -> SimpleNamespace:
    bundle, keyframe = Bundle(file), file.options.keyframe

    def compile_bundle() -> bytes:
        require("mujoco", "MJCF", "robots")
        try:
            arguments = bundle.contents, bundle.main, keyframe
            return run_isolated("MuJoCo", compile_model, *arguments, activity=f"compiling {file.name}")[0]
        except Fault as fault:
            message = re.sub(r"\A(?:XML )?Error: ", "", str(fault)).strip().replace("\n", ". ").replace(".. ", ". ")
            place = bundle.place(int(found[1])) if (found := _LINE.search(message)) else ""
            raise type(fault)(place + bundle.original_names(_LINE.sub("", message))) from None

    data = converted(
        file.files, compile_bundle, ascii((keyframe, *bundle.contents)).encode(), *bundle.contents.values()
    )
    with np.load(io.BytesIO(data)) as arrays:
        return SimpleNamespace(**arrays)


def _in_body(compiled: SimpleNamespace, body: int, position: Array, rotation: Array) -> tuple[Array, Array]:
    """A pose in the world, as a translation and a rotation in a body's frame."""
    body_from_world = compiled.xmat[body].reshape(3, 3).T
    return body_from_world @ (position - compiled.xpos[body]), body_from_world @ rotation.reshape(3, -1)


def _joints(compiled: SimpleNamespace, bodies: list[str]) -> dict[int, list[Joint]]:
    """The hinges and sliders of each body. Ball and free joints have no single value, so they rest."""
    joints: dict[int, list[Joint]] = defaultdict(list)
    taken = set(compiled.joint_names.tolist())
    for k in np.flatnonzero(np.isin(compiled.jnt_type, (_SLIDE, _HINGE))):
        body, sliding = int(compiled.jnt_bodyid[k]), bool(compiled.jnt_type[k] == _SLIDE)
        if not (name := str(compiled.joint_names[k])):
            name = f"{bodies[body]}_joint"
            while name in taken:
                name += f"_{k}"
            taken.add(name)
        anchor, axis = _in_body(compiled, body, compiled.xanchor[k], compiled.xaxis[k])
        values = np.r_[compiled.qpos[compiled.jnt_qposadr[k]], compiled.jnt_range[k]]
        rest, low, high = (values if sliding else np.degrees(values)).round(9).tolist()
        limits = (low, high) if compiled.jnt_limited[k] else None
        joints[body].append(Joint(name, sliding, axis[:, 0], limits, anchor=anchor, rest=rest))
    return joints


def _site(compiled: SimpleNamespace, k: int, name: str) -> ModelNode:
    """A place to attach a tool or a camera to. It draws nothing."""
    body = int(compiled.site_bodyid[k])
    return ModelNode(name, body, *_in_body(compiled, body, compiled.site_xpos[k], compiled.site_xmat[k]))


def _camera(compiled: SimpleNamespace, k: int, name: str) -> ModelNode:
    body, extent = int(compiled.cam_bodyid[k]), float(compiled.cam_fovy[k])
    width, height = compiled.cam_resolution[k].tolist()
    aspect = width / height if min(width, height) > 1 else None
    lens = (
        ModelCamera(height=extent, aspect=aspect) if compiled.cam_projection[k] else ModelCamera(extent, aspect=aspect)
    )
    return ModelNode(name, body, *_in_body(compiled, body, compiled.cam_xpos[k], compiled.cam_xmat[k]), camera=lens)
