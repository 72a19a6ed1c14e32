"""Turns expression text into a flat list of steps. Python parses it, and nothing is ever executed."""

import ast
import re
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from scenegraph import limits
from scenegraph.assets.colors import HEX_COLOR, parse_color
from scenegraph.expressions.data_functions import DATA_FUNCTIONS
from scenegraph.expressions.operations import FUNCTIONS, OPERATORS, choose, item_getter, make_list
from scenegraph.expressions.randomness import RANDOM_FUNCTIONS
from scenegraph.expressions.terms import Term, apply
from scenegraph.expressions.values import pack
from scenegraph.hints import suggest
from scenegraph.problems import Fault, UnconditionalFault

ALL_FUNCTIONS = FUNCTIONS | RANDOM_FUNCTIONS | DATA_FUNCTIONS
_OTHER_NAMES = {
    "lerp": "mix", "clip": "clamp", "rand": "random", "uniform": "random", "gauss": "normal", "int": "floor",
    "norm": "length", "arctan2": "atan2", "arctan": "atan", "arcsin": "asin", "arccos": "acos", "hsl": "hsv",
    "rad": "radians", "deg": "degrees",
}  # fmt: skip
_RESPELLED = re.compile(rf"""'[^']*'|"[^"]*"|{HEX_COLOR.pattern}|(?<![\w.])0+(?=\d)""", re.IGNORECASE)
_QUOTED = re.compile("'[^']*'|\"[^\"]*\"")
# Python would take # for a comment, and print a warning of its own for a word that touches a number, as in 1if.
_MISREAD = re.compile(r"#|(?<![\w.])[\d.]*\d[\d._]*(?:[eE][-+]?\d+)?(?:if|in|is|or|and|not|else|for)")
_COMMON_MISTAKES = (
    (r"[‘’“”]", "It has curly quotes; type straight ones."),
    (r"[−–—×÷]", "It has a typographic sign; type - * or /."),
    (r"\$\{", "${...} is for text fields; here, write the expression bare."),
    (r"\^", "Write a power as **."),
    (r"&&|\|\||!(?!=)", "Write and, or, not."),
    (r"\?.*:", "Write a choice as: a if condition else b."),
    (r"°|\d\s*deg\b", "Angles are already degrees; write the number alone."),
    (r"^#", "A hex colour has 3, 6 or 8 digits."),
    (r"^[-+.\d]+(\s+[-+.\d]+)+$", "Write a list with brackets and commas: [1, 2, 3]."),
    (r"\d\s*[a-df-zA-DF-Z(]", "Write a product with *, and leave units out."),
)
_FOLDED_SIZE = 16


class Step(NamedTuple):
    """Pushes a constant term, a name's value or a draw's seeds; or applies an operation to the top `arity`."""

    action: str
    subject: Any = None
    arity: int = 0


@lru_cache(maxsize=4096)
def parse(text: str) -> tuple[Step, ...]:
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise Fault(f"the expression is longer than the limit of {limits.EXPRESSION_CHARACTERS:,} characters.")
    text = " ".join(text.splitlines()).strip()
    steps: list[Step] = []
    pending: list[tuple[ast.expr | Step, bool]] = [(_syntax_tree(text), False)]
    while pending:
        item, guarded = pending.pop()
        if isinstance(item, Step):
            steps.append(item)
            _fold(steps)
            if len(steps) > 10 * limits.EXPRESSION_CHARACTERS:
                raise Fault("the expression is nested too deeply.")
        else:
            branches = isinstance(item, ast.IfExp | ast.BoolOp)
            parts = list(enumerate(_parts(item, guarded, text)))
            pending.extend((part, guarded or (branches and k > 0)) for k, part in reversed(parts))
    return tuple(steps)


def _fold(steps: list[Step]) -> None:
    """Works out the last step now if it needs only small constants, as in -1 or ['a', 'b'], and not for each use."""
    action, operation, arity = steps[-1]
    arguments = [step.subject for step in steps[-1 - arity : -1]]
    if action == "apply" and all(isinstance(term, Term) and term.value.size <= _FOLDED_SIZE for term in arguments):
        with suppress(Fault):  # it is raised again when the expression is evaluated
            steps[-1 - arity :] = [Step("constant", apply(operation, *arguments))]


def _respell(match: re.Match[str]) -> str:
    """Hex colours become vectors, and 045 becomes 45, as in YAML."""
    found = match[0]
    return str(list(parse_color(found) or ())) if found[0] == "#" else "" if found[0] == "0" else found


def _syntax_tree(text: str) -> ast.expr:
    source = _RESPELLED.sub(_respell, text)
    try:
        if _MISREAD.search(_QUOTED.sub("''", source)):
            raise SyntaxError
        return ast.parse(source.replace("\\", "\\\\"), mode="eval").body  # a backslash in text is itself, as in paths
    except (RecursionError, MemoryError):
        raise Fault("the expression is nested too deeply.") from None
    except (SyntaxError, ValueError):
        raise _unreadable(text) from None


def _unreadable(text: str, otherwise: str = "") -> Fault:
    hint = next((hint for pattern, hint in _COMMON_MISTAKES if re.search(pattern, text)), otherwise)
    if text.count("(") != text.count(")") or text.count("[") != text.count("]"):
        hint = "Its brackets do not match."
    return UnconditionalFault(f"cannot read the expression '{text}'. {hint}".rstrip())


def _push(value: object) -> Step:
    return Step("constant", Term(pack([value])))


def _operator(node: ast.AST, count: int, text: str) -> Step:
    if type(node).__name__ not in OPERATORS:
        raise _unreadable(text, "The operators are + - * / // % ** < <= > >= == != and or not.")
    return Step("apply", OPERATORS[type(node).__name__], count)


def _parts(node: ast.expr, guarded: bool, text: str) -> list[ast.expr | Step]:
    """What a piece of syntax stands for, in the order of evaluation."""
    match node:
        case ast.Constant(value=bool() | float() | str() as value):
            return [_push(value)]
        case ast.Constant(value=int() as value):
            return [_push(float(value) if value.bit_length() < 1000 else np.inf)]
        case ast.Name(id=name):
            return [Step("name", name)]
        case ast.List(elts=items):
            return [*items, Step("apply", make_list, len(items))]
        case ast.UnaryOp(op=op, operand=operand):
            return [operand, _operator(op, 1, text)]
        case ast.BinOp(left=left, op=op, right=right):
            return [left, right, _operator(op, 2, text)]
        case ast.BoolOp(op=op, values=values):
            return [*values, *[_operator(op, 2, text)] * (len(values) - 1)]
        case ast.Compare(left=left, ops=ops, comparators=others):
            links = zip([left, *others], others, ops, strict=False)
            tests = [part for a, b, op in links for part in (a, b, _operator(op, 2, text))]
            return [*tests, *[Step("apply", OPERATORS["And"], 2)] * (len(ops) - 1)]
        case ast.IfExp(test=test, body=body, orelse=other):
            return [test, body, other, Step("apply", choose, 3)]
        case ast.Subscript(value=container, slice=index):
            return [container, index, Step("apply", item_getter(guarded), 2)]
        case ast.Attribute(value=container, attr=key):
            return [container, _push(key), Step("apply", item_getter(guarded), 2)]
        case ast.Call(func=ast.Name(id=name)):
            return _call(name, node)
        case ast.Call(func=ast.Attribute(attr=name)) if name in ALL_FUNCTIONS:
            raise Fault(f"functions need no prefix: write {name}(...).")
        case ast.Tuple() if re.fullmatch(r"[-+]?\d+,\d+", text):
            raise Fault(f"'{text}' has a decimal comma. Write {text.replace(',', '.')}.")
        case ast.Tuple():
            raise _unreadable(text, "A list takes square brackets, [1, 2, 3], and a fraction a point, 1.5.")
    raise _unreadable(text, "An expression holds only arithmetic, comparisons, lists and the built-in functions.")


def _call(name: str, call: ast.Call) -> list[ast.expr | Step]:
    if name not in ALL_FUNCTIONS:
        if name in ("rgb", "rgba"):
            raise Fault("there is no rgb(). Write a colour as [r, g, b] from 0 to 1, or as '[255, 128, 0] / 255'.")
        if name in ("randint", "randrange"):
            raise UnconditionalFault(
                f"there is no {name}(). For a whole number from 2 to 6, write floor(random(2, 7))."
            )
        hint = f" Did you mean '{_OTHER_NAMES[name]}'?" if name in _OTHER_NAMES else suggest(name, ALL_FUNCTIONS)
        raise UnconditionalFault(f"unknown function '{name}'.{hint}")
    function = ALL_FUNCTIONS[name]
    arguments: list[ast.expr | Step] = [*call.args]
    if function.parameters is None:
        if not call.args or call.keywords:
            raise Fault(f"{name} takes a list, or several values.")
    else:
        named = {keyword.arg: keyword.value for keyword in call.keywords}
        defaults = dict(zip(reversed(function.parameters), reversed(function.defaults), strict=False))
        for parameter in function.parameters[len(arguments) :]:
            if parameter in named or parameter in defaults:
                arguments.append(named.pop(parameter) if parameter in named else _push(defaults[parameter]))
        if named or len(arguments) != len(function.parameters):
            raise UnconditionalFault(f"wrong arguments: write {name}({', '.join(function.parameters)}).")
    if function.random:
        arguments.insert(0, Step("seeds"))
    count = len(arguments)
    for parameter, operation in reversed(function.prepared):
        arguments.insert((function.parameters or ()).index(parameter) + 1, Step("apply", operation, 1))
    return [*arguments, Step("apply", function.operation, count)]
