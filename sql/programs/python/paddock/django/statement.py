"""Django's SQL, with %s or %(name)s, to a statement with $1 and the values to bind.

psycopg writes every value into the text. Here values are bound, so that a statement compiles once, except where that
would change what the statement means, whether it is accepted, or which indexes it can use.
"""

import functools
import re
from collections.abc import Container, Mapping, Sequence
from decimal import Decimal
from typing import Any

from .._paddock import error_for
from .values import bindable, binds_as_it_is, literal, type_of

Parameters = Sequence[Any] | Mapping[str, Any]

_PERCENT = re.compile(r"%(?:\((?P<name>[^)]*)\))?(?P<letter>.?)", re.DOTALL)
_TAKES_PARAMETERS = re.compile(r"(/\*[^*]*\*/|[\s(])*(SELECT|INSERT|UPDATE|DELETE|WITH|MERGE|VALUES|EXPLAIN)\b",
                               re.IGNORECASE)
_HAS_SECOND_STATEMENT = re.compile(r";\s*\S")
_MATCHES_EXPRESSIONS = re.compile(r"\b(GROUP\s+BY|DISTINCT)\b", re.IGNORECASE)
_BEFORE_A_LITERAL = re.compile(r"\b(INTERVAL|DATE|TIME|TIMESTAMP|TIMESTAMPTZ)\s+%", re.IGNORECASE)
_QUOTE_OR_MARK = re.compile(r"""
    \0 | "[^"]*" | \b[eE]'(?:[^'\\]|\\.|'')*' | '[^']*' | (\$\w*\$).*?\1 | --[^\n\r]* | /\*.*?\*/
""", re.VERBOSE | re.DOTALL)
_STARTS_THE_SEARCH = re.compile(r"\b(FROM|WHERE)\b", re.IGNORECASE)
# Beyond these it is a bulk statement, which seldom repeats and may pass the limit of 65,535 parameters.
_LONGEST_CACHED = 8000  # characters
_MOST_BOUND = 1000


def _quoted_places(pieces: list[str]) -> list[int]:
    """The placeholders that stand inside quotes or comments."""
    places: list[int] = []
    passed = 0
    for token in _QUOTE_OR_MARK.finditer("\0".join(pieces)):
        marks = token[0].count("\0")
        if token[0] != "\0":
            places += range(passed, passed + marks)
        passed += marks
    return places


class Template:
    """A statement, cut at its placeholders."""

    def __init__(self, sql: str) -> None:
        if "\0" in sql:
            raise error_for("42601", "the SQL holds a NUL character")
        self._pieces = [""]
        self._names: list[str] = []
        end = 0
        for mark in _PERCENT.finditer(sql):
            self._pieces[-1] += sql[end:mark.start()]
            end = mark.end()
            self._take_mark(mark)
        self._pieces[-1] += sql[end:]
        self._count = len(self._pieces) - 1
        if 0 < len(self._names) < self._count:
            raise error_for("42601", "a statement cannot have both %s and %(name)s")

        self._last_numbered: tuple[tuple[str, ...], str] | None = None
        self._quoted_places = _quoted_places(self._pieces)
        self._can_bind = (self._count <= _MOST_BOUND and bool(_TAKES_PARAMETERS.match(sql))
                          and not self._needs_literals(sql))
        self._matches_expressions = bool(_MATCHES_EXPRESSIONS.search(sql))
        self._first_in_search = next(
            (place for place, piece in enumerate(self._pieces) if _STARTS_THE_SEARCH.search(piece)), self._count)

    def _take_mark(self, mark: re.Match[str]) -> None:
        if mark[0] == "%%":
            self._pieces[-1] += "%"
            return
        if mark["letter"] != "s":
            raise error_for("42601", f"{mark[0]!r} is no placeholder; write %s, %(name)s, or %% for a percent sign")
        self._pieces.append("")
        if mark["name"] is not None:
            self._names.append(mark["name"])

    def _needs_literals(self, sql: str) -> bool:
        """Whether the SQL counts on psycopg's way, as in INTERVAL %s and in '%s days'."""
        return bool(self._quoted_places or _BEFORE_A_LITERAL.search(sql) or _HAS_SECOND_STATEMENT.search(sql))

    def _join(self, texts: list[str]) -> str:
        return "".join(piece + text for piece, text in zip(self._pieces, texts)) + self._pieces[-1]

    def _in_order(self, parameters: Parameters) -> Sequence[Any]:
        if self._names:
            if not isinstance(parameters, Mapping):
                raise error_for("07001", "%(name)s takes its value from a mapping")
            if missing := [name for name in self._names if name not in parameters]:
                raise error_for("07001", f"no value was given for %({missing[0]})s")
            return [parameters[name] for name in self._names]
        if not isinstance(parameters, (tuple, list)):
            if isinstance(parameters, (str, bytes)):
                raise error_for("07001", "parameters must be a sequence, such as [value], or a mapping")
            parameters = () if isinstance(parameters, Mapping) else tuple(parameters)
        if len(parameters) != self._count:
            raise error_for("07001", f"the statement has {self._count} placeholders for {len(parameters)} values")
        return parameters

    def _spell(self, values: Sequence[Any]) -> str:
        # The quotes of such a value would end those around it, and its text would become SQL.
        if not all(isinstance(values[place], (int, float, Decimal)) for place in self._quoted_places):
            raise error_for("42601", "a placeholder inside quotes or a comment takes only a number")
        return self._join([literal(value) for value in values])

    def with_literals(self, parameters: Parameters) -> str:
        return self._spell(self._in_order(parameters))

    def _constants_among(self, values: Sequence[Any], index_constants: Container[object]) -> set[int]:
        places = range(self._first_in_search, self._count)
        return {place for place in places if _is_among(values[place], index_constants)}

    def _numbered(self, types: tuple[str, ...]) -> str:
        last = self._last_numbered
        if last is None or last[0] != types:
            sql = self._join([_mark(number, name) for number, name in enumerate(types, 1)])
            last = self._last_numbered = types, sql
        return last[1]

    def bind(self, parameters: Parameters, index_constants: Container[object]) -> tuple[str, Sequence[object]]:
        values = self._in_order(parameters)
        bound: list[object] = []
        # GROUP BY a + $2 would not be the a + $1 of the select list, even with the same value.
        if not self._can_bind or (self._matches_expressions and _has_repeats(values)):
            return self._spell(values), bound
        spelled = self._constants_among(values, index_constants) if index_constants else ()
        if not spelled and all(map(binds_as_it_is, set(map(type, values)))):
            return self._numbered(tuple(map(type_of, values))), values
        return self._join([literal(value) if place in spelled else _placeholder(value, bound)
                           for place, value in enumerate(values)]), bound


def _has_repeats(values: Sequence[Any]) -> bool:
    return len(values) > 1 and len(set(map(repr, values))) < len(values)


def _is_among(value: object, constants: Container[object]) -> bool:
    if isinstance(value, list):  # it may be the path to a JSON member
        return all(_is_among(part, constants) for part in value)
    return isinstance(value, (str, int, float, Decimal)) and value in constants


def _mark(number: int, type_name: str) -> str:
    return f"${number}::{type_name}" if type_name else f"${number}"


def _placeholder(value: object, bound: list[object]) -> str:
    """Adds the value to `bound`, and gives the SQL that stands for it."""
    if isinstance(value, tuple):  # as in IN %s
        return literal(value)
    bound.append(bindable(value))
    return _mark(len(bound), type_of(value))


_cached_template = functools.lru_cache(maxsize=1024)(Template)


def template_of(sql: str) -> Template:
    return _cached_template(sql) if len(sql) <= _LONGEST_CACHED else Template(sql)


def with_literals(sql: str, parameters: Parameters | None) -> str:
    return sql if parameters is None else template_of(sql).with_literals(parameters)
