"""URDF robots: links as nodes, each carrying the joint to its parent."""

import math
from dataclasses import replace
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.arrays import unit
from scenegraph.assets.model import Joint, Model, ModelNode
from scenegraph.geometry.transforms import euler_matrix, quaternion_matrix
from scenegraph.hints import closest, listing, suggest
from scenegraph.importers import EXPAND_XACRO
from scenegraph.importers.hierarchy import depth_first
from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.urdf_visuals import Visuals
from scenegraph.importers.xml_tree import attribute_numbers, fault_at, parse_xml, required
from scenegraph.problems import Fault

_ACTUATED = ("revolute", "continuous", "prismatic")
_STATIC = ("fixed", "floating", "planar", "spherical")  # the last three have no single value, so they rest
_ELEMENTS = {
    "link": ("visual", "collision", "inertial"),
    "link/visual": ("origin", "geometry", "material"),
    "joint": ("origin", "parent", "child", "axis", "limit", "mimic"),
}
_XACRO = ("include", "macro", "if", "unless", "insert_block")


def read(file: ModelFile) -> Model:
    robot = parse_xml(file.data, "robot")
    if "xmlns:xacro" in robot.attrib and any(child.tag in ("include", "macro", "property") for child in robot):
        raise Fault(f"it is a xacro template. {EXPAND_XACRO}")
    if any(element.tag in _XACRO for element in (*robot, *robot.iterfind("link/*"))):
        file.warn("xacro elements are not expanded, so what they hold is left out.")
    links = _by_name(robot, "link")
    joints = _by_name(robot, "joint")
    joint_above: dict[str, Element] = {}
    children: dict[str, list[str]] = {name: [] for name in links}
    for joint in joints.values():
        parent, child = (_linked(joint, end, links) for end in ("parent", "child"))
        if joint_above.setdefault(child, joint) is not joint:
            raise fault_at(joint, f"the link '{child}' is the child of two joints.")
        children[parent].append(child)
    roots = [name for name in links if name not in joint_above]
    if len(roots) > 1:
        file.warn(f"no joint holds the links {listing(roots, 6)}, so they all stand at the origin.")
    _warn_of_misspellings(file, robot)
    order = depth_first(roots, children.__getitem__)
    if len(order) < len(links):
        raise Fault("its joints form a cycle: a link is its own ancestor.")
    motions, visuals = _motions(file, joints), Visuals(file, robot)
    nodes = [_with_origin(ModelNode(name, parent), joint_above.get(name)) for name, parent in order]
    drawn = "visual"
    if robot.find("link/visual") is None:
        drawn = "collision"
        file.warn("no link has a <visual>, so the <collision> shapes are drawn.")
    for position, (name, _) in enumerate(order):
        if name in joint_above:
            nodes[position].joint = motions.get(joint_above[name].attrib["name"])
        for visual in links[name].iterfind(drawn):
            parts, scale = visuals.parts(visual)
            nodes.append(_with_origin(ModelNode("visual", position, scale=scale, parts=parts), visual))
    return Model(nodes, "z")


def _warn_of_misspellings(file: ModelFile, robot: Element) -> None:
    """Other tools add elements of their own, so only one that is nearly ours is doubted."""
    for owners, known in _ELEMENTS.items():
        for tag in sorted({element.tag for element in robot.iterfind(f"{owners}/*")}.difference(known)):
            near = closest(tag, known)
            if near and abs(len(near) - len(tag)) <= 1 and near[0] == tag[0].lower():
                file.warn(f"<{tag}> is not part of URDF, and is ignored. Did you mean <{near}>?")


def _by_name(robot: Element, tag: str) -> dict[str, Element]:
    found: dict[str, Element] = {}
    for element in robot.iterfind(tag):
        if found.setdefault(required(element, "name"), element) is not element:
            raise fault_at(element, f"there are two {tag}s named '{element.get('name')}'.")
    return found


def _linked(joint: Element, end: str, links: dict[str, Element]) -> str:
    if (element := joint.find(end)) is None:
        raise fault_at(joint, f"the joint '{joint.get('name')}' has no <{end}>.")
    if (name := required(element, "link")) not in links:
        raise fault_at(element, f"there is no link '{name}'.{suggest(name, links)}")
    return name


def _with_origin(node: ModelNode, owner: Element | None) -> ModelNode:
    origin = None if owner is None else owner.find("origin")
    node.translation = attribute_numbers(origin, "xyz", 0, 0, 0)
    if origin is None or "quat_xyzw" not in origin.attrib:
        node.rotation = euler_matrix(np.degrees(attribute_numbers(origin, "rpy", 0, 0, 0)))
    elif "rpy" in origin.attrib:
        raise fault_at(origin, "<origin> has both 'rpy' and 'quat_xyzw'. Keep one.")
    else:
        node.rotation = quaternion_matrix(attribute_numbers(origin, "quat_xyzw", 0, 0, 0, 1))
    return node


def _motions(file: ModelFile, joints: dict[str, Element]) -> dict[str, Joint]:
    """The joints that move, by name."""
    motions = {name: motion for name, joint in joints.items() if (motion := _motion(joint))}
    for name, motion in motions.items():
        if (mimic := joints[name].find("mimic")) is None:
            continue
        if (leader := motions.get(required(mimic, "joint"))) is None:
            file.warn(f"the joint '{name}' mimics '{mimic.get('joint')}', which is not a joint that moves.")
            continue
        scale = _per_file_unit(motion.sliding)
        multiplier = attribute_numbers(mimic, "multiplier", 1)[0] * scale / _per_file_unit(leader.sliding)
        offset = attribute_numbers(mimic, "offset", 0)[0] * scale
        motions[name] = replace(motion, follows=leader.name, multiplier=float(multiplier), offset=float(offset))
    grounded: set[str] = set()
    for name, motion in motions.items():
        chain = {name}
        while motion.follows and motion.follows not in grounded:
            if motion.follows in chain:
                raise fault_at(joints[name], f"the joint '{motion.follows}' ends up mimicking itself.")
            motion = motions[motion.follows]
            chain.add(motion.name)
        grounded |= chain
    return motions


def _motion(joint: Element) -> Joint | None:
    name, kind = joint.attrib["name"], required(joint, "type")
    if kind in _STATIC:
        return None
    if kind not in _ACTUATED:
        raise fault_at(joint, f"'{kind}' is not a type of joint.{suggest(kind, _ACTUATED + _STATIC)}")
    axis = unit(attribute_numbers(joint.find("axis"), "xyz", 1, 0, 0))
    if not axis.any():
        raise fault_at(joint, f"the axis of the joint '{name}' has no length.")
    sliding = kind == "prismatic"
    lower, upper = (
        float(attribute_numbers(joint.find("limit"), end, 0)[0]) * _per_file_unit(sliding) for end in ("lower", "upper")
    )
    # Exporters write 0 to 0, or 0 to -1, for a joint with no limits.
    return Joint(name, sliding, axis, (lower, upper) if kind != "continuous" and lower < upper else None)


def _per_file_unit(sliding: bool) -> float:
    return 1.0 if sliding else math.degrees(1)
