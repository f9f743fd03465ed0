"""Django's SQL, with %s or %(name)s, to a statement with $1 and the values to bind.

psycopg writes every value into the text. Here values are bound, so that a statement compiles once, except where that
would change what the statement means or whether it is accepted.
"""

import functools
import re
from collections.abc import Mapping, Sequence
from typing import Any

from .._paddock import error_for
from .literals import Json, literal

Parameters = Sequence[Any] | Mapping[str, Any]

_PERCENT = re.compile(r"%(?:\((?P<name>[^)]*)\))?(?P<letter>.?)", re.DOTALL)
_TAKES_PARAMETERS = re.compile(r"[\s(]*(SELECT|INSERT|UPDATE|DELETE|WITH|MERGE|VALUES)\b", re.IGNORECASE)
_HAS_SECOND_STATEMENT = re.compile(r";\s*\S")
_MATCHES_EXPRESSIONS = re.compile(r"\b(GROUP\s+BY|DISTINCT)\b", re.IGNORECASE)
_BEFORE_A_LITERAL = re.compile(r"\b(INTERVAL|DATE|TIME|TIMESTAMP|TIMESTAMPTZ)\s+\Z", re.IGNORECASE)
_NEEDS_SPELLING = frozenset((Json, tuple, list))
_LONGEST_CACHED = 8000  # characters; longer ones are bulk statements, which seldom repeat


class Template:
    """A statement, cut at its placeholders."""

    def __init__(self, sql: str) -> None:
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

        self._numbered = self._join([f"${number}" for number in range(1, self._count + 1)])
        self._can_bind = bool(_TAKES_PARAMETERS.match(sql)) and not self._needs_literals(sql)
        self._matches_expressions = bool(_MATCHES_EXPRESSIONS.search(sql))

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
        quotes = 0
        for piece in self._pieces[:-1]:
            quotes += piece.count("'")
            if quotes % 2 or _BEFORE_A_LITERAL.search(piece[-20:]):
                return True
        return bool(_HAS_SECOND_STATEMENT.search(sql))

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

    def with_literals(self, parameters: Parameters) -> str:
        return self._join([literal(value) for value in self._in_order(parameters)])

    def bind(self, parameters: Parameters) -> tuple[str, Sequence[Any]]:
        values = self._in_order(parameters)
        # GROUP BY a + $2 would not be the a + $1 of the select list, even with the same value.
        if not self._can_bind or (self._matches_expressions and _has_repeats(values)):
            return self._join([literal(value) for value in values]), ()
        if _NEEDS_SPELLING.isdisjoint(map(type, values)):
            return self._numbered, values
        bound: list[Any] = []
        return self._join([_placeholder(value, bound) for value in values]), bound


def _has_repeats(values: Sequence[Any]) -> bool:
    return len(values) > 1 and len(set(map(repr, values))) < len(values)


def _placeholder(value: object, bound: list[Any]) -> str:
    """Adds the value to `bound`, and gives the SQL that stands for it."""
    if isinstance(value, tuple):
        return "(" + ", ".join(_placeholder(item, bound) for item in value) + ")"
    if isinstance(value, Json):
        bound.append(str(value))
        return f"${len(bound)}::jsonb"
    if isinstance(value, list):
        value = [str(item) if isinstance(item, Json) else item for item in value]
    bound.append(value)
    return f"${len(bound)}"


_cached_template = functools.lru_cache(maxsize=1024)(Template)


def template_of(sql: str) -> Template:
    return _cached_template(sql) if len(sql) <= _LONGEST_CACHED else Template(sql)


def with_literals(sql: str, parameters: Parameters | None) -> str:
    return sql if parameters is None else template_of(sql).with_literals(parameters)
