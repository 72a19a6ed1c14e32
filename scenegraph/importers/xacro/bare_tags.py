"""Until ROS Noetic, a template could leave `xacro:` off its tags. Today's xacro passes such tags on unread."""

from typing import Any

# An attribute that xacro's own tag has, since Gazebo has an <include> too.
_TAGS = {
    "include": "filename", "property": "name", "macro": "name", "insert_block": "name",
    "arg": "default", "if": "value", "unless": "value",
}  # fmt: skip
_URDF = {"link", "joint", "material", "visual", "collision", "inertial", "origin", "geometry", "gazebo", "transmission"}
_URDF |= {
    "box",
    "cylinder",
    "sphere",
    "capsule",
    "mesh",
    "color",
    "texture",
    "parent",
    "child",
    "axis",
    "limit",
    "mimic",
}
_FOREIGN = {"gazebo", "plugin", "ros2_control", "transmission"}


def accept_bare_tags(xacro: Any) -> None:
    """Changes the module for good, so it is only for a process that expands one template."""
    parse, call_macro = xacro.parse, xacro.handle_macro_call
    roots: list[str] = []

    def parse_with_prefixes(*arguments: Any, **keywords: Any) -> Any:
        document = parse(*arguments, **keywords)
        roots.append(document.documentElement.tagName)
        for element in document.getElementsByTagName("*") if roots[0] == "robot" else ():
            if element.tagName in _TAGS and element.hasAttribute(_TAGS[element.tagName]) and _is_in_robot(element):
                _add_prefix(element)
        return document

    def call_bare_macro(element: Any, macros: Any, symbols: Any) -> bool:
        name = element.tagName
        if roots[0] == "robot" and name not in _URDF and name in macros and _is_in_robot(element):
            macro = macros[name]
            # A macro may write the element that it is named after.
            if macro not in xacro.macrostack and _fits(element, macro):
                _add_prefix(element)
        return call_macro(element, macros, symbols)

    xacro.parse, xacro.handle_macro_call = parse_with_prefixes, call_bare_macro


def _is_in_robot(element: Any) -> bool:
    """Rather than in the settings of a plug-in, whose tags are its own."""
    while element := element.parentNode:
        if element.nodeName in _FOREIGN:
            return False
    return True


def _fits(element: Any, macro: Any) -> bool:
    given, named = set(element.attributes.keys()), {name for name in macro.params if not name.startswith("*")}
    return named - set(macro.defaultmap) <= given <= named


def _add_prefix(element: Any) -> None:
    element.nodeName = element.tagName = f"xacro:{element.tagName}"
