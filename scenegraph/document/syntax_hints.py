"""Finds the likely cause of a YAML syntax error, which the parser often reports far from it."""

import re

from scenegraph.assets.colors import HEX_COLOR
from scenegraph.hints import BACKSLASHES
from scenegraph.problems import Location, SceneError, Source, error_at

QUOTE_COLOR = 'YAML takes an unquoted # for a comment. Put the colour in quotes: "{}"'
CURLY_QUOTES = "YAML does not know curly quotes. Type straight ones: \" or '."
NO_BREAK_SPACE = "this is a no-break space, as left by copying from a web page. Type a plain one."
QUOTE_EXPRESSION = (
    "Put an expression in quotes if it starts with [, or holds a comma, bracket or brace while inside [ ] or { }."
)
_QUOTED = re.compile(r""""[^"]*"|'[^']*'""")
_ESCAPED_CLOSING_QUOTE = re.compile(r'^[^"#]*"[^"]*[^"\\]\\"(?=[\]} ]*(,|#|$))')
_LATE_CAUSES = (
    (rf"(?i)(?<=[:,\[] ){HEX_COLOR.pattern}|(?<=\[){HEX_COLOR.pattern}", QUOTE_COLOR),
    (r"^ *(//|/\*)", "a comment starts with #."),
    (r":\xa0", NO_BREAK_SPACE),
)
_CAUSES = (
    (r"^ *(- +)*\t", "YAML does not allow a tab for indenting. Use spaces."),
    (r"[‘’“”„]", CURLY_QUOTES),
    (r"\xa0", NO_BREAK_SPACE),
    (r"^```", "this is a Markdown fence, as left by copying from a page. Remove it, and the one at the end."),
    *_LATE_CAUSES,
    (
        r"[\[{].*?(?:[\w)(]\[|\$\{)|\] *(?:[-+*/%<>=\[]|if\b)|[\[{].*?[\w(] *[-+*/] *\[",
        f"YAML cannot read this. {QUOTE_EXPRESSION}",
    ),
    (r"\t", "YAML does not allow a tab here. Use spaces."),
    (r"(?<![:\w])\w+:[\[{\w]", "a colon needs a space after it."),
)
_PARSER_WORDS = (
    ("mapping values are not allowed", "Check the indenting, and put text that holds ': ' in quotes."),
    ("expected ',' or", f"A comma or a closing bracket is missing. {QUOTE_EXPRESSION}"),
    ("expected ':'", "Write each entry as 'key: value'."),
    ("end of stream", "A quote or a bracket is not closed."),
    ("expected key|expected '-'|block end|document start", "Check the indenting: the keys of a mapping line up."),
)


def explain_syntax_error(error: Exception, source: Source) -> SceneError:
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        return _explain_character(source)
    last = min(mark.line, len(source.lines) - 1)
    problem = str(getattr(error, "problem", ""))
    context = getattr(error, "context_mark", None)
    # In a bracket or a quote, the cause may lie anywhere since it opened.
    opened = context is not None and "block" not in str(getattr(error, "context", ""))
    first = min(context.line, last) if context is not None and opened else last
    if re.search("escape|hexdecimal|hexadecimal", problem):
        return error_at(Location(source, last + 1, mark.column + 1), f"YAML cannot read this text. {BACKSLASHES}")
    for number in range(last, max(last - 50, -1), -1):
        if found := _ESCAPED_CLOSING_QUOTE.search(source.lines[number][:1000]):
            return error_at(
                Location(source, number + 1, found.end() - 1, 2), f"this quote is not closed. {BACKSLASHES}"
            )
    # What YAML took for a comment, or for the start of a long text, shows as a fault only on a later line.
    before = [k for k in range(last - 1, max(last - 50, -1), -1) if source.lines[k].strip()][:2]
    for number in [last, *range(first, min(last, first + 50)), *before]:
        bare = _QUOTED.sub(lambda match: "_" * len(match[0]), source.lines[number][:1000])
        code = re.split(r"(?:^| )# ", bare)[0]
        for pattern, message in _CAUSES if number >= first else _LATE_CAUSES:
            if found := re.search(pattern, code):
                place = Location(source, number + 1, found.end() - (len(found[0]) - 1) * (message is QUOTE_COLOR))
                return error_at(place, message.format(found[0]) if message is QUOTE_COLOR else message)
    if context is not None and opened and context.line < mark.line:
        mark = context
    hint = next((f" {hint}" for words, hint in _PARSER_WORDS if re.search(words, problem)), "")
    place = Location(source, min(mark.line + 1, len(source.lines)), mark.column + 1)
    return error_at(place, f"YAML cannot read this: {problem}.{hint}")


def _explain_character(source: Source) -> SceneError:
    for number, line in enumerate(source.lines, 1):
        if found := re.search("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", line):
            message = f"the character U+{ord(found[0]):04X} cannot stand in a scene. Is this a text file?"
            return error_at(Location(source, number, found.start() + 1), message)
    return error_at(Location(source), "YAML cannot read this file.")
