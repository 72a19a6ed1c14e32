"""The names that an expression sees, for all the copies of one node."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from scenegraph.arrays import Array
from scenegraph.assets.colors import parse_color
from scenegraph.assets.css_colors import CSS_COLORS
from scenegraph.expressions.parser import ALL_FUNCTIONS, parse
from scenegraph.expressions.randomness import hash_combine, hash_text
from scenegraph.expressions.terms import TIME, Term, apply_unguarded, constant, take
from scenegraph.hints import closest, listing
from scenegraph.problems import AlreadyReported, UnconditionalFault

_TRUE, _FALSE = Term(np.array([True])), Term(np.array([False]))
BUILT_IN = {"t": TIME, "pi": constant(np.pi), "tau": constant(2 * np.pi), "true": _TRUE, "false": _FALSE}
_OTHER_NAMES = {"time": "t", "index": "i", "count": "n"}
_AXES = {"x": [1, 0, 0], "y": [0, 1, 0], "z": [0, 0, 1]}


@dataclass(slots=True, eq=False)
class Scope:
    """`keys` holds the hash of each copy's path. `index` gives each copy's row in `outer`, if they differ.

    A name bound to None has a fault that was reported already.
    `picks` gives each copy's row in the arrays of a `Selection.set`.
    """

    keys: Array
    seed: int
    names: dict[str, Term | None] = field(default_factory=dict)
    outer: "Scope | None" = None
    index: Array | None = None
    picks: Array | None = None

    def __len__(self) -> int:
        return len(self.keys)

    def inner(self, keys: Array, index: Array | None = None) -> "Scope":
        return Scope(keys, self.seed, {}, self, index)

    def take(self, index: Array) -> "Scope":
        return Scope(self.keys[index], self.seed, {}, self, index, None if self.picks is None else self.picks[index])

    @np.errstate(all="ignore")
    def evaluate(self, text: str, site: str) -> Term:
        """`site` names the place in the node, which sets its random draws apart from the others."""
        stack: list[Term] = []
        draws = 0
        for action, subject, count in parse(str(text)):
            if action == "apply":
                first = len(stack) - count
                stack[first:] = [apply_unguarded(subject, stack[first:])]
            elif action == "seeds":
                draws += 1
                stack.append(Term(hash_combine(self.keys, hash_text(f"{self.seed}:{site}:{draws}"))))
            else:
                stack.append(self.look_up(subject) if action == "name" else subject)
        return stack[0]

    def look_up(self, name: str) -> Term:
        chain: list[Scope] = []
        for scope in self._outward():
            if name in scope.names:
                term = scope.names[name]
                if term is None:
                    raise AlreadyReported
                for inner in reversed(chain):
                    term = term if inner.index is None else take(term, inner.index)
                self.names[name] = term
                return term
            chain.append(scope)
        if name in BUILT_IN:
            return BUILT_IN[name]
        if (color := parse_color(name)) is not None:
            return constant(color)
        raise UnconditionalFault(f"unknown name '{name}'.{self._hint(name)}")

    def __contains__(self, name: str) -> bool:
        return name in BUILT_IN or any(name in scope.names for scope in self._outward())

    def holds_text(self, name: str) -> bool:
        """Other than a colour."""
        term = next((scope.names[name] for scope in self._outward() if name in scope.names), None)
        first = None if term is None else term.value[0]
        return isinstance(first, str) and parse_color(str(first)) is None

    def _outward(self) -> Iterator["Scope"]:
        scope: Scope | None = self
        while scope is not None:
            yield scope
            scope = scope.outer

    def _hint(self, name: str) -> str:
        known = list(dict.fromkeys(known for scope in self._outward() for known in scope.names))
        if name in ("i", "n"):
            return " It exists only in a node with 'repeat' and its descendants; a prefab gets it through 'with'."
        if name in ALL_FUNCTIONS:
            return f" It is a function: write {name}(...)."
        if name.lower() in ("none", "clear"):
            return " For no colour, write transparent."
        other = _OTHER_NAMES.get(name, "")
        near = closest(name, [*known, *BUILT_IN]) or (other if other in self else closest(name, (), CSS_COLORS))
        hint = f" Did you mean '{near}'?" if near else f" The names here are: {listing([*known, *BUILT_IN])}."
        return f"{hint} For the {name.upper()} axis, write {_AXES[name.lower()]}." if name.lower() in _AXES else hint
