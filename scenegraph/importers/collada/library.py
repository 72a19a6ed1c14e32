"""Finds the elements that a COLLADA file refers to by id."""

from urllib.parse import unquote
from xml.etree.ElementTree import Element

from scenegraph.importers.xml_tree import fault_at, required


class Library:
    """Exporters give one id to elements of different kinds, so an element is known by its tag too."""

    def __init__(self, root: Element) -> None:
        self._elements: dict[tuple[str, str], Element] = {}
        for element in root.iter():
            if "id" in element.attrib:
                self._elements.setdefault((element.tag, element.attrib["id"]), element)

    def get(self, reference: str, *tags: str) -> Element | None:
        name = reference.strip().removeprefix("#")
        keys = ((tag, spelling) for spelling in (name, unquote(name)) for tag in tags)
        return next((self._elements[key] for key in keys if key in self._elements), None)

    def follow(self, element: Element, attribute: str, *tags: str) -> Element:
        reference = required(element, attribute)
        if (found := self.get(reference, *tags)) is None:
            raise fault_at(element, f"there is no <{tags[0]}> '{reference}' in this file.")
        return found
