"""Turns a value as it was written (numbers, lists, expressions, keyframes) into a term."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from scenegraph.arrays import Array, unit
from scenegraph.expressions import keyframes
from scenegraph.expressions.angles import warn_if_degrees
from scenegraph.expressions.formatting import filled, split_format
from scenegraph.expressions.kinds import NUMBER, NUMBER_TYPES, TRUTH_WORDS, Kind
from scenegraph.expressions.operations import make_list
from scenegraph.expressions.scope import Scope
from scenegraph.expressions.terms import TIME, Term, apply, key_times
from scenegraph.expressions.values import align_colors, pack
from scenegraph.hints import suggest
from scenegraph.problems import Fault, Location, SceneError, UnconditionalFault, ValueFault, error_at, where

NOT_IN_TIME = "cannot depend on time, as it is part of the scene's structure. Animate a transform or 'visible'."
_LITERAL_TYPES = (int, float, np.ndarray)
_INSERTION = re.compile(r"""\$\{((?:'[^']*'|"[^"]*"|[^}'"])*)\}""")
PLAIN_TIME = re.compile(r"-?\d{1,15}(\.\d*)?(e-\d+)?")
_KEYS_WANTED = "needs 'keys', a mapping from times to values: {keys: {0: FIRST, 2.5: SECOND}}."
_KEYFRAME_WORDS = {"easing": "ease", "interpolation": "ease", "keyframes": "keys", "repeat": "loop"}


@dataclass(frozen=True, eq=False)
class PerNode:
    """An array with a row for each node of a selection."""

    rows: Array


def is_literal(written: Any) -> bool:
    """True for numbers, and lists of nothing else."""
    if isinstance(written, list):
        return NUMBER_TYPES.issuperset(map(type, written)) or all(map(is_literal, written))
    return isinstance(written, _LITERAL_TYPES)


def verbatim(text: str) -> str:
    """Written so that no `${...}` in it is filled in."""
    return text.replace("${", "${'$'}{")


def is_extension(key: str) -> bool:
    return key.startswith("x-")


def extension_hint(name: str) -> str:
    return " Keys that start with x- are ignored, so give it another name." * is_extension(name)


def without_extensions(written: Any) -> Any:
    """A mapping without its `x-` keys; anything else as it is."""
    if isinstance(written, dict) and any(map(is_extension, written)):
        return {key: value for key, value in written.items() if not is_extension(key)}
    return written


def is_keyframes(written: Any) -> bool:
    return isinstance(written, dict) and any(key in written for key in ("keys", "keyframes", "ease", "loop"))


def literal(written: Any, kind: Kind) -> Term:
    """Raises a `Fault` whose text follows the field's name."""
    if (row := kind.plain_row(written)) is not None:
        return Term(np.array([row], float))
    packed = pack([written])
    try:
        value = kind.shaped(packed)
    except Fault as fault:
        raise type(fault)(f"{fault}{_decimal_comma_hint(written)}") from None
    if packed.dtype == bool and not kind.boolean:
        raise ValueFault(f"needs {kind.wants}, not true or false.")
    if mistake := kind.fault(value):
        if kind.color and type(written) is int and 255 < written <= 999_999:
            raise ValueFault(f'needs a colour, not the number {written}. For hex digits, write "#{written:06}".')
        raise mistake
    return Term(value)


def _decimal_comma_hint(written: Any) -> str:
    place = where(written)
    if place is None or place.line is None or place.column is None:
        return ""
    text = place.source.lines[place.line - 1][place.column - 1 :][: place.width]
    return " If a comma marks a fraction, write a point: 1.5." if re.search(r"\d,\d", text) and ", " in text else ""


def sentence(field: str, fault: object) -> str:
    """Joins a field's name to a fault, which either goes on from that name or stands alone."""
    return f"'{field}' {fault}" if isinstance(fault, ValueFault) else f"in '{field}': {fault}"


class Compiler:
    """Compiles one field of one node. Faults become errors at the innermost place that is known."""

    def __init__(self, scope: Scope, site: str, location: Location | None) -> None:
        self.scope = scope
        self.site = site
        self.location = location

    def error(self, written: Any, fault: object) -> SceneError:
        message = sentence(self.site.rpartition(".")[2], fault)
        return error_at(
            where(written) or self.location,
            UnconditionalFault(message) if isinstance(fault, UnconditionalFault) else message,
        )

    def typed(self, written: Any, kind: Kind, path: str = "") -> Term:
        try:
            if is_literal(written):
                return literal(written, kind)
            if is_keyframes(written):
                term = self.keyframes(written, lambda value, at: self.typed(value, kind, at), path, step=kind.boolean)
            elif kind.boolean and isinstance(written, str) and written.lower() in TRUTH_WORDS:
                return Term(np.array([TRUTH_WORDS[written.lower()]], float))
            elif written is None or isinstance(written, dict):
                self.refuse_bare_keys(written or {})
                raise ValueFault(f"needs {kind.wants}, not {'a mapping' if written is not None else 'nothing'}.")
            else:
                term = self.untyped(written, path)
                if term.value.dtype != float or term.value.shape[1:] != kind.shape:
                    term = apply(kind.shaped, term)
            if kind.static and term.moving:
                raise ValueFault(NOT_IN_TIME)
            if message := kind.fault(term.value, slack=1 if kind.clamp else 0):
                raise ValueFault(f"{message} That is at time 0.") if term.moving else message
            return apply(kind.clamped, term) if kind.clamp else Term(np.rint(term.value)) if kind.whole else term
        except Fault as fault:
            raise self.error(written, fault) from None

    def untyped(self, written: Any, path: str = "") -> Term:
        try:
            if isinstance(written, str):
                warn_if_degrees(written)
                return self.scope.evaluate(written, self.site + path)
            if isinstance(written, PerNode):
                rows = written.rows if self.scope.picks is None else written.rows.take(self.scope.picks, 0)
                return Term(rows if rows.dtype == bool else rows.astype(float, copy=False))
            if is_keyframes(written):
                return self.keyframes(written, self.untyped, path)
            if isinstance(written, list) and not is_literal(written):
                return apply(make_list, *[self.untyped(item, f"{path}[{k}]") for k, item in enumerate(written)])
            if written is None:
                raise ValueFault("needs a value.")
            return Term(pack([written]))
        except Fault as fault:
            raise self.error(written, fault) from None

    def keyframes(
        self,
        written: dict[str, Any],
        compile_key: Callable[[Any, str], Term],
        path: str,
        *,
        step: bool = False,
        quaternion: bool = False,
    ) -> Term:
        self.allow_keys(written, ("keys", "ease", "loop"), _KEYFRAME_WORDS)
        keys = without_extensions(written.get("keys"))
        if not isinstance(keys, dict) or not keys:
            raise self.error(written, ValueFault(_KEYS_WANTED))
        for word in keys.keys() & {"ease", "loop"}:
            if word not in self.scope:
                raise self.error(keys[word], f"'{word}' goes beside 'keys', not under it. Indent it less.")
        ease = self.word(written.get("ease", "linear"), keyframes.EASES, "ease")
        loop = self.word(written.get("loop", "hold"), keyframes.LOOPS, "loop")
        if all(map(PLAIN_TIME.fullmatch, keys)):  # a recorded motion has too many to parse as expressions
            times = np.array([[float(time) for time in keys]])
        else:
            times = make_list(*[self.typed(time, NUMBER.fixed, f"{path}@{time}").value for time in keys])
        order = np.argsort(times[0])
        times = times[:, order]
        if (np.diff(times) <= 0).any():
            raise self.error(written["keys"], "two keys have the same time, or their order differs between copies.")
        terms = [compile_key(value, f"{path}:{time}") for time, value in keys.items()]
        terms = [terms[k] for k in order]
        if step or all(term.value.dtype == bool for term in terms):
            ease = "step"
        arguments = [key_times(times), apply(_stack_keys, *terms)]
        if ease == "spline":
            if quaternion:
                arguments[1] = apply(keyframes.same_hemisphere, apply(unit, arguments[1]))
            arguments.append(apply(keyframes.catmull_rom, *arguments))
        return apply(keyframes.interpolator(ease, loop, quaternion), TIME, *arguments)

    def refuse_bare_keys(self, written: dict[str, Any]) -> None:
        if written and all(PLAIN_TIME.fullmatch(key) for key in written):
            raise self.error(written, ValueFault(_KEYS_WANTED))

    def allow_keys(self, written: dict[str, Any], allowed: Collection[str], synonyms: dict[str, str]) -> None:
        for key in written:
            if key not in allowed and not is_extension(key):
                hint = f" Did you mean '{synonyms[key]}'?" if key in synonyms else suggest(key, allowed)
                raise self.error(key, UnconditionalFault(f"unknown key '{key}'.{hint}"))

    def template(self, written: str) -> Term:
        """The text for each copy, with each `${...}` filled in. It may follow time."""
        pieces = _INSERTION.split(written)
        try:
            if any("${" in piece for piece in pieces[::2]):
                raise Fault("a ${ has no closing brace.")
            insertions = [split_format(piece) for piece in pieces[1::2]]
            terms = [self.scope.evaluate(text, f"{self.site}${k}") for k, (text, _) in enumerate(insertions)]
            return apply(partial(filled, pieces[::2], [form for _, form in insertions]), *terms)
        except Fault as fault:
            raise self.error(written, fault) from None

    def texts(self, written: str) -> Array:
        """As `template`, for text that is part of the scene's structure."""
        term = self.template(written)
        if term.moving:
            raise self.error(written, ValueFault(NOT_IN_TIME))
        return term.value

    def text(self, written: str) -> str:
        texts = self.texts(written)
        if (texts != texts[0]).any():
            raise self.error(written, ValueFault("needs to be the same for every copy."))
        return texts[0]

    def word(self, written: Any, choices: Sequence[str], key: str = "") -> str:
        word = (self.text(written) if isinstance(written, str) else str(written)).lower()
        if word not in choices:
            raise self.error(written, f"unknown {key or 'word'} '{word}'.{suggest(word, choices)}")
        return word


def _stack_keys(*values: Array) -> Array:
    return make_list(*align_colors(*values))
