"""Plain values to YAML text that our reader reads back the same."""

from typing import Any

import yaml

from scenegraph.document.reader import resolve_scalar


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    def ignore_aliases(self, data: Any) -> bool:
        return not isinstance(data, dict | list) or len(data) < 8


def _represent_text(dumper: Any, text: str) -> Any:
    """PyYAML quotes by the rules of YAML 1.1, which would leave text such as 1e3 to be read as a number."""
    style = '"' if not text.isprintable() else None if resolve_scalar(text) is text else "'"
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style)


_Dumper.add_representer(str, _represent_text)


def block_yaml(value: dict[str, Any] | list[Any]) -> str:
    """With a line for each entry. Inner lists and mappings that hold no others go in [ ] and { }."""
    node = _Dumper(None, default_flow_style=None, sort_keys=False).represent_data(value)
    node.flow_style = False
    return yaml.serialize(node, Dumper=_Dumper, allow_unicode=True, width=120)


def flow_yaml(value: Any) -> str:
    """On one line, and fit to stand inside [ ] or { }."""
    text = yaml.dump([value], Dumper=_Dumper, sort_keys=False, default_flow_style=True, allow_unicode=True, width=2**30)
    return text.strip()[1:-1]
