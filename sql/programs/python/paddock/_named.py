"""Finds the :name parameters of a statement. What is quoted or a comment follows sql/parse/token.c."""

import functools
import re

from ._paddock import error_for

_COMMON = r"""
    (?P<blank> \s+ | --[^\r\n]* )
  | (?P<comment> /\* )
  | ::
  | (?P<numbered> \$\d+ )
  | :(?P<name> [^\W\d]\w* )
  | (?P<operand> {quotes} '[^']*'? | "[^"]*"? | \w[\w$]* | [)?] )
  | .
"""
_POSTGRES_QUOTES = r"""
    [eE]' (?: [^'\\] | \\. | '' | '[ \t]*[\r\n]\s*' )* '?
  | (?P<tag> \$ (?:[^\W\d]\w*)? \$ ) .*? (?: (?P=tag) | \Z ) |
"""
_DERBY_TOKEN = re.compile(_COMMON.format(quotes=""), re.VERBOSE | re.DOTALL)
_POSTGRES_TOKEN = re.compile(_COMMON.format(quotes=_POSTGRES_QUOTES), re.VERBOSE | re.DOTALL)
_COMMENT_MARK = re.compile(r"/\*|\*/")


def _end_of_comment(sql: str, start: int) -> int:
    depth = 0
    for mark in _COMMENT_MARK.finditer(sql, start):
        depth += 1 if mark[0] == "/*" else -1
        if depth == 0:
            return mark.end()
    return len(sql)


class _Brackets:
    """Follows the tokens, to tell the colon of an array slice from that of a parameter."""

    def __init__(self) -> None:
        self._is_subscript: list[bool] = []  # for each bracket or parenthesis that is open
        self._previous = ""
        self._follows_operand = False

    def colon_is_slice(self) -> bool:
        return self._is_subscript[-1:] == [True] and (self._follows_operand or self._previous == "[")

    def pass_token(self, text: str, is_operand: bool) -> None:
        if text in ("(", "["):
            self._is_subscript.append(text == "[" and self._follows_operand and self._previous.upper() != "ARRAY")
        elif text in (")", "]") and self._is_subscript:
            self._is_subscript.pop()
        self._previous = text
        self._follows_operand = is_operand or text == "]"


@functools.lru_cache(maxsize=512)
def number_parameters(sql: str, is_postgres: bool) -> tuple[str, tuple[str, ...]]:
    """The statement with $1, $2 and so on in place of the names, and the names in that order."""
    pattern = _POSTGRES_TOKEN if is_postgres else _DERBY_TOKEN
    numbers: dict[str, int] = {}
    pieces = []
    brackets = _Brackets()
    has_own_numbers = False
    position = 0
    while token := pattern.match(sql, position):
        position = _end_of_comment(sql, position) if token["comment"] else token.end()
        text = sql[token.start():position]
        has_own_numbers |= bool(token["numbered"])
        if token["name"] and not brackets.colon_is_slice():
            text = f" ${numbers.setdefault(token['name'], len(numbers) + 1)}"
        if not token["blank"] and not token["comment"]:
            brackets.pass_token(text, bool(token["operand"] or token["name"]))
        pieces.append(text)
    if numbers and has_own_numbers:
        raise error_for("42601", "a statement cannot have both :name and $1")
    return "".join(pieces), tuple(numbers)
