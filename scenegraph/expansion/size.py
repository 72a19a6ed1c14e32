"""Refuses a scene that would pass the limits, if possible before any of it is expanded."""

from scenegraph import limits
from scenegraph.document.nodes import NodeSpec
from scenegraph.document.written import TOO_DEEP
from scenegraph.expansion.context import Context
from scenegraph.graph.tree import Tree
from scenegraph.problems import Fault, error_at


def check_room(tree: Tree, more: float) -> None:
    if len(tree) + more > limits.NODES:
        raise Fault(f"the scene would have more than the limit of {limits.NODES:,} nodes.")


def check_size(context: Context, specs: list[NodeSpec], parents: int) -> None:
    """A count that is an expression is taken as 1 here, and checked when it is known."""
    prefabs = context.document.prefabs
    known: dict[int, float] = {}

    def size(spec: NodeSpec, level: int) -> float:
        if id(spec) not in known:
            if level > limits.NODE_LEVELS:
                raise error_at(spec.place(), TOO_DEEP)
            known[id(spec)] = 0  # a prefab that uses itself is reported when it is expanded
            total = 1.0
            for child in (spec.children or []) + (prefabs[spec.use].nodes if spec.use in prefabs else []):
                total += size(child, level + 1)
            known[id(spec)] = min(total * _copies(spec), 1e30)
        return known[id(spec)]

    total = 0.0
    for spec in specs:
        total += parents * size(spec, 1)
        try:
            check_room(context.tree, total)
        except Fault as fault:
            raise error_at(spec.place("repeat"), str(fault)) from None


def _copies(spec: NodeSpec) -> float:
    if spec.repeat is None:
        return 1
    if isinstance(spec.repeat.over, list):
        return len(spec.repeat.over)
    count = spec.repeat.count
    return 1 if count is None or count.term is None else float(count.term.value[0])
