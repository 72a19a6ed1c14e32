"""What is taken from the text of a STEP file: whether it is whole, and the names of its subassemblies."""

import re
from collections import defaultdict

from scenegraph.importers.encodings import decoded
from scenegraph.problems import Fault

TEXT = r"'(?:[^']|'')*'"
_RECORD = re.compile(
    r"#(\d+)\s*=\s*(NEXT_ASSEMBLY_USAGE_OCCURRENCE|PRODUCT(?:_DEFINITION(?:_FORMATION\w*|_WITH\w*)?)?)\s*"
    rf"\(((?:{TEXT}|[^';])*+);"
)
_ARGUMENT = re.compile(rf"{TEXT}|#\d+|\$")
_ESCAPE = re.compile(r"\\X2\\((?:[0-9A-F]{4})+)\\X0\\|\\X\\([0-9A-F]{2})")
# The entities that name another file, each followed by its short form.
_EXTERNAL = re.compile(
    rb"\b(?:DOCUMENT_FILE|DCMFL|APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT|AEIA"
    rb"|PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS|PDWAD)\b(?!')"
)
_TEXT_OR_COMMENT = re.compile(rf"{TEXT}|/\*.*?\*/", re.DOTALL)
_STATEMENT = re.compile(r"[^;\s][^;]*")
_ENTITY = re.compile(r"#0*(\d+)\s*=([^=]*\))\s*")
_REFERENCE = re.compile(r"#0*([1-9]\d*)")  # some writers put #0 for nothing
_SHAPE = re.compile(
    r"\b(?!\w*(?:STYLE|FONT))\w*(?:BREP|SHELL|FACE|LOOP|EDGE|VERTEX|CURVE|PLACEMENT|USAGE_OCCURRENCE)\w*\s*\("
    r"|\b(?:LINE|CIRCLE|ELLIPSE|PLANE|VECTOR)\b"
)


def check_whole(data: bytes) -> None:
    if b"ISO-10303-21" not in data[:4096].upper():
        raise Fault("line 1: it does not begin with 'ISO-10303-21', as a STEP file does.")
    if b"END-ISO-10303-21" not in data and b"end-iso-10303-21" not in data:
        lines = data.rstrip().count(b"\n") + 1
        raise Fault(f"line {lines}: it is cut off, with no 'END-ISO-10303-21'.")


def check_entities(data: bytes) -> None:
    """Finds the damage that OpenCascade only counts: an entity that is garbled, or a shape with a piece missing."""
    text = _TEXT_OR_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), decoded(data))

    def fault(position: int, complaint: str) -> Fault:
        line = text.count("\n", 0, position) + 1
        return Fault(f"line {line}: it is damaged there: {complaint}.")

    entities: dict[str, tuple[int, str]] = {}
    for statement in _STATEMENT.finditer(text):
        if "#" in statement[0]:
            entity = _ENTITY.fullmatch(statement[0])
            if not entity or entity[2].count("(") != entity[2].count(")"):
                raise fault(statement.start(), "the entity is not valid STEP")
            entities[entity[1]] = statement.start(), entity[2]
    for number, (position, body) in entities.items():
        missing = next((other for other in _REFERENCE.findall(body) if other not in entities), None)
        if missing and _SHAPE.search(body):
            raise fault(position, f"#{number} needs #{missing}, which is not in the file")


def names_other_files(data: bytes) -> bool:
    upper = data.upper()
    hints = b"DOCUMENT", b"EXTERNAL_IDENT", b"DCMFL", b"AEIA", b"PDWAD"  # far quicker to find than the pattern
    return any(hint in upper for hint in hints) and _EXTERNAL.search(upper) is not None


def products_by_occurrence(data: bytes) -> dict[str, str]:
    """For each label of a placement in an assembly, such as NAUO1, the name of the one product that it places."""
    records = {f"#{n}": (kind, _ARGUMENT.findall(rest)) for n, kind, rest in _RECORD.findall(decoded(data))}
    products = defaultdict(set)
    for kind, arguments in records.values():
        if kind.startswith("NEXT") and len(arguments) > 4:
            record = records.get(arguments[4])
            for _ in ("definition", "formation"):
                record = records.get(record[1][2]) if record and len(record[1]) > 2 else None
            if record and (name := next(filter(None, map(_text, record[1][1::-1])), None)):
                for label in arguments[:3]:
                    products[_text(label)].add(name)
    return {label: names.pop() for label, names in products.items() if len(names) == 1}


def _text(argument: str) -> str:
    def unescaped(escape: re.Match[str]) -> str:
        return bytes.fromhex(escape[1] or f"00{escape[2]}").decode("utf-16-be", "replace")

    return _ESCAPE.sub(unescaped, re.sub(r"[\r\n]", "", argument[1:-1]).replace("''", "'")).strip()
