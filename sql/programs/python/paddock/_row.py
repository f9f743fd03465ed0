"""A row factory that gives access to values by name."""

from collections.abc import Iterator
from typing import Any

from ._paddock import Cursor


class Row:
    """A row that is indexed by position or by column name, in any case. Set it as `row_factory`."""

    __slots__ = ("_description", "_values")

    def __init__(self, cursor: Cursor, values: tuple[Any, ...]) -> None:
        self._description = cursor.description or ()
        self._values = values

    def keys(self) -> list[str]:
        return [column[0] for column in self._description]

    def __getitem__(self, key: int | slice | str) -> Any:
        if not isinstance(key, str):
            return self._values[key]
        names = self.keys()
        if key in names:
            return self._values[names.index(key)]
        for name, value in zip(names, self._values):
            if name.upper() == key.upper():
                return value
        raise KeyError(key)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Row) and self.keys() == other.keys() and self._values == other._values

    def __hash__(self) -> int:
        return hash(self._values)

    def __repr__(self) -> str:
        return f"Row({', '.join(f'{name}={value!r}' for name, value in zip(self.keys(), self._values))})"
