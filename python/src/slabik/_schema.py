"""Inferring an Arrow schema from records."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import pyarrow as pa

from ._records import Record

TEXT = "#text"

# Names are the same if this function makes them so.
Fold: TypeAlias = Callable[[str], str]


@dataclass
class _Shape:
    """All that has been seen of one attribute or element."""

    # As it was first spelled.
    name: str
    repeats: bool = False
    has_text: bool = False
    fields: dict[str, _Shape] = field(default_factory=dict)

    def add(self, value: Any, fold: Fold) -> None:
        if isinstance(value, list):
            self.repeats = True
            for item in value:
                self.add(item, fold)
        elif isinstance(value, dict):
            seen = set()
            for name, item in value.items():
                key = fold(name)
                shape = self.fields.get(key) or self.fields.setdefault(key, _Shape(name))
                shape.repeats |= key in seen
                shape.add(item, fold)
                seen.add(key)
        elif value is not None:
            self.has_text = True

    def columns(self) -> list[tuple[str, pa.DataType]]:
        text = [(TEXT, pa.string())] if (self.has_text or not self.fields) and TEXT not in self.fields else []
        return [(shape.name, shape.type()) for shape in self.fields.values()] + text

    def type(self) -> pa.DataType:
        single = pa.struct(self.columns()) if self.fields else pa.string()
        return pa.list_(single) if self.repeats else single


def infer(records: Iterable[Record], fold: Fold) -> pa.Schema:
    """A schema that all of `records` fit. Every value is a string."""
    shape = _Shape("")
    for record in records:
        shape.add(record, fold)
    return pa.schema(shape.columns())
