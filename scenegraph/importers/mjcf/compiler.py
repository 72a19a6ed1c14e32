"""Has MuJoCo compile and pose a model. This runs in a process of its own."""

import io
import os
from pathlib import Path
from typing import Any

import numpy as np

from scenegraph.hints import suggest
from scenegraph.problems import Fault

# Arrays of mjModel and mjData, by their names in MuJoCo's reference.
_MODEL = """
    body_parentid jnt_type jnt_bodyid jnt_qposadr jnt_limited jnt_range
    geom_type geom_bodyid geom_dataid geom_matid geom_group geom_size geom_pos geom_quat geom_rgba
    geom_contype geom_conaffinity pair_geom1 pair_geom2 site_bodyid cam_bodyid cam_fovy cam_resolution
    mesh_vertadr mesh_vertnum mesh_faceadr mesh_facenum mesh_normaladr mesh_texcoordadr mesh_graphadr
    mesh_vert mesh_normal mesh_texcoord mesh_face mesh_facenormal mesh_facetexcoord mesh_graph
    hfield_size hfield_nrow hfield_ncol hfield_adr hfield_data
    mat_texid mat_texuniform mat_texrepeat mat_emission mat_specular mat_shininess mat_rgba
    tex_type tex_height tex_width tex_nchannel tex_adr tex_data nflex
    skin_matid skin_group skin_rgba skin_inflate skin_vertadr skin_vertnum skin_texcoordadr skin_faceadr skin_facenum
    skin_boneadr skin_bonenum skin_vert skin_texcoord skin_face skin_bonevertadr skin_bonevertnum
    skin_bonebindpos skin_bonebindquat skin_bonebodyid skin_bonevertid skin_bonevertweight
"""
_DATA = "qpos xpos xmat xanchor xaxis cam_xpos cam_xmat site_xpos site_xmat"
_NAMED = {
    "body": "nbody",
    "joint": "njnt",
    "geom": "ngeom",
    "site": "nsite",
    "camera": "ncam",
    "skin": "nskin",
    "texture": "ntex",
    "key": "nkey",
}


def compile_model(contents: dict[str, bytes], main: str, keyframe: str | None) -> bytes:
    """An NPZ file of those arrays, and of each kind's names, such as `body_names`."""
    os.environ["MUJOCO_GL"] = "disable"
    import mujoco

    for name, content in contents.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes(content)
    try:
        model = mujoco.MjModel.from_xml_path(main)
        data = mujoco.MjData(model)
    except (ValueError, mujoco.FatalError) as error:
        raise Fault(str(error)) from None
    arrays: dict[str, Any] = {}
    for kind, count in _NAMED.items():
        code = getattr(mujoco.mjtObj, f"mjOBJ_{kind.upper()}")
        names = [mujoco.mj_id2name(model, code, k) or "" for k in range(getattr(model, count))]
        arrays[f"{kind}_names"] = np.array(names, str)
    if keyframe is not None:
        mujoco.mj_resetDataKeyframe(model, data, _keyframe_number(keyframe, arrays["key_names"].tolist()))
    for step in (mujoco.mj_kinematics, mujoco.mj_comPos, mujoco.mj_camlight):
        step(model, data)
    arrays |= {name: getattr(model, name) for name in _MODEL.split()}
    arrays |= {name: getattr(data, name) for name in _DATA.split()}
    arrays["cam_projection"] = model.cam_projection if hasattr(model, "cam_projection") else model.cam_orthographic
    stream = io.BytesIO()
    np.savez(stream, **arrays)
    return stream.getvalue()


def _keyframe_number(wanted: str, names: list[str]) -> int:
    if wanted in names:
        return names.index(wanted)
    if wanted.isdecimal() and len(wanted) < 9 and int(wanted) < len(names):
        return int(wanted)
    hint = suggest(wanted, [name or str(k) for k, name in enumerate(names)]) or " It has none."
    raise Fault(f"it has no keyframe '{wanted}'.{hint}")
