"""The numbers and origins of a URDF."""

import re
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.arrays import Array
from scenegraph.geometry.transforms import euler_matrix, quaternion_matrix
from scenegraph.importers.model_file import ModelFile
from scenegraph.importers.xml_tree import attribute_numbers, fault_at, line_of
from scenegraph.problems import FatalFault, Fault

_LEADING_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?", re.IGNORECASE | re.ASCII)


def numbers(file: ModelFile, element: Element | None, attribute: str, *default: float) -> Array:
    """As `attribute_numbers`. A word such as "0.5f" or "1.0.2," counts for the number that it starts with.

    Many releases of urdfdom read numbers so, and robots that were tried only there have such slips.
    """
    try:
        return attribute_numbers(element, attribute, *default)
    except FatalFault:
        raise
    except Fault:
        assert element is not None
        text = element.get(attribute, "")
        words = text.split() if len(text.split()) == len(default) else text.replace(",", " ").split()
        values = np.array([float(found[0]) if (found := _LEADING_NUMBER.match(word)) else np.nan for word in words])
        if len(values) != len(default) or not np.isfinite(values).all():
            raise
    message = f'{attribute}="{text}" of <{element.tag}> is read as {" ".join(f"{value:g}" for value in values)}.'
    file.warn(message, "sloppy number", text, line_of(element))
    return values


def origin(file: ModelFile, owner: Element | None) -> tuple[Array, Array]:
    """The translation and the rotation of an element's <origin>."""
    pose = None if owner is None else owner.find("origin")
    translation = numbers(file, pose, "xyz", 0, 0, 0)
    if pose is None or "quat_xyzw" not in pose.attrib:
        return translation, euler_matrix(np.degrees(numbers(file, pose, "rpy", 0, 0, 0)))
    if "rpy" in pose.attrib:
        raise fault_at(pose, "<origin> has both 'rpy' and 'quat_xyzw'. Keep one.")
    return translation, quaternion_matrix(numbers(file, pose, "quat_xyzw", 0, 0, 0, 1))
