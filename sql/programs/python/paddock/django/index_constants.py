"""The constants in the definitions of partial indexes and of indexes on expressions.

A plan can use such an index only if the statement has the same constants, and Django passes them as parameters. So
statement.py writes these few values into the text.
"""

import re
from decimal import Decimal

from .. import Connection

_DEFINITIONS = "SELECT pg_get_indexdef(indexrelid) FROM pg_index WHERE indpred IS NOT NULL OR indexprs IS NOT NULL"
_TOKEN = re.compile(r""" "[^"]*" | '(?P<text>(?:[^']|'')*)' | (?P<number>-?\d+(?:\.\d+)?) | \w+ """, re.VERBOSE)

# By directory: the number of the last change to the schema, and the constants after it.
_known: dict[bytes, tuple[int, frozenset[object]]] = {}


def _read(connection: Connection) -> frozenset[object]:
    constants: set[object] = set()
    for [definition] in connection.execute(_DEFINITIONS):
        for token in _TOKEN.finditer(definition):
            if token["text"] is not None:
                constants.add(token["text"].replace("''", "'"))
            elif token["number"]:
                constants |= {Decimal(token["number"]), float(token["number"])}
            elif token[0] in ("true", "false"):
                constants.add(token[0] == "true")
    return frozenset(constants)


def index_constants(connection: Connection) -> frozenset[object]:
    directory, change = connection._directory, connection.last_invalidation
    if directory not in _known or _known[directory][0] != change:
        _known[directory] = change, _read(connection)
    return _known[directory][1]
