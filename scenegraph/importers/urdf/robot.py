"""URDF robots: links as nodes, each carrying the joint to its parent."""

import math
from collections.abc import Iterable
from dataclasses import replace
from xml.etree.ElementTree import Element

from scenegraph.arrays import unit
from scenegraph.assets.model import Joint, Model, ModelNode, Part
from scenegraph.files import OutsideRoot
from scenegraph.hints import closest, listing, suggest
from scenegraph.importers.formats import EXPAND_XACRO
from scenegraph.importers.hierarchy import depth_first
from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.robot_shapes import COLLISION_MATERIAL
from scenegraph.importers.urdf.geometry import Geometries, Geometry, shape_of
from scenegraph.importers.urdf.materials import Materials
from scenegraph.importers.urdf.mesh_up import turned_upright
from scenegraph.importers.urdf.values import numbers, origin
from scenegraph.importers.xml_tree import fault_at, line_of, parse_xml, required
from scenegraph.problems import FatalFault, Fault

_ACTUATED = ("revolute", "continuous", "prismatic")
_STATIC = ("fixed", "floating", "planar", "spherical")  # the last three have no single value, so they rest
_ELEMENTS = {
    "link": ("visual", "collision", "inertial"),
    "link/visual": ("origin", "geometry", "material"),
    "joint": ("origin", "parent", "child", "axis", "limit", "mimic"),
}
_XACRO = ("include", "macro", "if", "unless", "insert_block")


def read(file: ModelFile) -> Model:
    robot = parse_xml(file.data, "robot", numbered=file.numbered)
    _check_for_xacro(file, robot)
    links = _by_name(robot, "link")
    if not links and file.path.suffix.lower() == ".xacro":
        raise Fault("it expands to no links. If it only defines macros, open the file that uses them.")
    joints = _by_name(robot, "joint")
    if any(parent.get("link") == "world" for parent in robot.iterfind("joint/parent")):
        links = {"world": Element("link")} | links  # simulators have this link without being told
    joint_above: dict[str, Element] = {}
    children: dict[str, list[str]] = {name: [] for name in links}
    for joint in joints.values():
        parent, child = (_linked(joint, end, links) for end in ("parent", "child"))
        if joint_above.setdefault(child, joint) is not joint:
            raise fault_at(joint, f"the link '{child}' is the child of two joints.")
        children[parent].append(child)
    roots = [name for name in links if name not in joint_above]
    if len(roots) > 1:
        file.warn(
            f"no joint holds the links {listing(roots, 6)}, so they all stand at the origin.", line=line_of(robot)
        )
    _warn_of_misspellings(file, robot)
    order = depth_first(roots, children.__getitem__)
    if len(order) < len(links):
        raise Fault("its joints form a cycle: a link is its own ancestor.")
    motions, materials = _motions(file, joints), Materials(file, robot)
    nodes = [ModelNode(name, parent, *origin(file, joint_above.get(name))) for name, parent in order]
    drawn = "visual"
    if robot.find("link/visual") is None and not file.options.collisions:
        drawn = "collision"
        file.warn("no link has a <visual>, so the <collision> shapes are drawn.")
    tags = [drawn, *["collision"] * file.options.collisions]
    geometries = turned_upright(file, links.values(), _geometries(file, links, tags))
    for position, (name, _) in enumerate(order):
        if name in joint_above and (motion := motions.get(joint_above[name].attrib["name"])):
            nodes[position].joints = (motion,)
        for visual in links[name].iterfind(drawn):
            if found := geometries.get(visual):
                parts = materials.applied(found, visual)
                nodes.append(ModelNode("visual", position, found.translation, found.rotation, found.scale, parts))
            else:  # an empty node keeps the names of those after it
                nodes.append(ModelNode("visual", position))
        for collision in links[name].iterfind("collision") if file.options.collisions else ():
            if found := geometries.get(collision):
                parts = tuple(Part(materials.uncolored(part.mesh), COLLISION_MATERIAL) for part in found.parts)
                nodes.append(ModelNode("collision", position, found.translation, found.rotation, found.scale, parts))
    return Model(nodes, "z")


def _geometries(file: ModelFile, links: dict[str, Element], tags: list[str]) -> dict[Element, Geometry]:
    """A shape that cannot be read is left out, unless none can."""
    reader, found, faults = Geometries(file), {}, []
    for name, link in links.items():
        for visual in (element for element in link if element.tag in tags):
            try:
                found[visual] = reader.read(visual)
            except (OutsideRoot, FatalFault):
                raise
            except Fault as fault:
                faults.append(fault)
                mesh = "" if (shape := shape_of(visual)) is None else shape.get("filename", "").rpartition("/")[2]
                file.warn(f"a shape of the link '{name}' is left out: {fault}", "unreadable shape", mesh or name)
    if faults and not found:
        raise faults[0]
    return found


def _check_for_xacro(file: ModelFile, robot: Element) -> None:
    def among(elements: Iterable[Element], tags: tuple[str, ...]) -> Element | None:
        return next((element for element in elements if element.tag.removeprefix("xacro:") in tags), None)

    if "xmlns:xacro" in robot.attrib and (sign := among(robot, ("include", "macro", "property"))) is not None:
        raise fault_at(sign, f"it is a xacro template. {EXPAND_XACRO}")
    if (stray := among([*robot, *robot.iterfind("link/*")], _XACRO)) is not None:
        file.warn("xacro elements are not expanded, so what they hold is left out.", line=line_of(stray))


def _warn_of_misspellings(file: ModelFile, robot: Element) -> None:
    """Other tools add elements of their own, so only one that is nearly ours is doubted."""
    for owners, known in _ELEMENTS.items():
        for tag, element in {element.tag: element for element in robot.findall(f"{owners}/*")[::-1]}.items():
            near = None if tag in known or ":" in tag else closest(tag, known)
            if near and abs(len(near) - len(tag)) <= 1 and near[0] == tag[0].lower():
                message = f"<{tag}> is not part of URDF, and is ignored. Did you mean <{near}>?"
                file.warn(message, "misspelt element", f"<{tag}>", line_of(element))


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


def _motions(file: ModelFile, joints: dict[str, Element]) -> dict[str, Joint]:
    """The joints that move, by name."""
    motions = {name: motion for name, joint in joints.items() if (motion := _motion(file, joint))}
    for name, motion in motions.items():
        if (mimic := joints[name].find("mimic")) is None:
            continue
        if (leader := motions.get(mimic.get("joint", ""))) is None:
            message = f"the joint '{name}' mimics '{mimic.get('joint', '')}', which is not a joint that moves."
            file.warn(message, "mimic", name, line_of(mimic))
            continue
        scale = _per_file_unit(motion.sliding)
        multiplier = numbers(file, mimic, "multiplier", 1)[0] * scale / _per_file_unit(leader.sliding)
        offset = numbers(file, mimic, "offset", 0)[0] * scale
        motions[name] = replace(motion, follows=leader.name, multiplier=float(multiplier), offset=float(offset))
    grounded: set[str] = set()
    for name, motion in motions.items():
        chain = {name}
        while motion.follows and motion.follows not in grounded:
            if motion.follows in chain:
                message = f"the joint '{motion.name}' ends up mimicking itself, so it moves freely."
                file.warn(message, "mimic cycle", motion.name, line_of(joints[motion.name]))
                motions[motion.name] = replace(motion, follows=None, multiplier=1.0, offset=0.0)
                break
            motion = motions[motion.follows]
            chain.add(motion.name)
        grounded |= chain
    return motions


def _motion(file: ModelFile, joint: Element) -> Joint | None:
    name, kind = joint.attrib["name"], required(joint, "type")
    if kind in _STATIC:
        return None
    if kind not in _ACTUATED:
        raise fault_at(joint, f"'{kind}' is not a type of joint.{suggest(kind, _ACTUATED + _STATIC)}")
    axis = unit(numbers(file, joint.find("axis"), "xyz", 1, 0, 0))
    if not axis.any():
        file.warn(f"the axis of the joint '{name}' has no length, so it is fixed.", "no axis", name, line_of(joint))
        return None
    sliding = kind == "prismatic"
    limits = None if kind == "continuous" else _limits(file, joint.find("limit"), _per_file_unit(sliding))
    return Joint(name, sliding, axis, limits)


def _limits(file: ModelFile, limit: Element | None, scale: float) -> tuple[float, float] | None:
    """Exporters write 0 to 0, 0 to -1, or infinity, for a joint with no limits. A limit never changes a picture."""
    try:
        lower, upper = (float(numbers(file, limit, end, 0)[0]) * scale for end in ("lower", "upper"))
    except FatalFault:
        raise
    except Fault:
        return None
    return (lower, upper) if -math.inf < lower < upper < math.inf else None


def _per_file_unit(sliding: bool) -> float:
    return 1.0 if sliding else math.degrees(1)
