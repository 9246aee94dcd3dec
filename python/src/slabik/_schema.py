"""Records as Arrow rows: inferring a schema from some, and fitting all to one."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

import pyarrow as pa

from ._error import SlabikError
from ._records import Record

TEXT = "#text"


@dataclass
class _Shape:
    """All that has been seen of one attribute or element."""

    repeats: bool = False
    has_text: bool = False
    fields: dict[str, _Shape] = field(default_factory=dict)

    def add(self, value: Any) -> None:
        if isinstance(value, list):
            self.repeats = True
            for item in value:
                self.add(item)
        elif isinstance(value, dict):
            for name, item in value.items():
                self.fields.setdefault(name, _Shape()).add(item)
        elif value is not None:
            self.has_text = True

    def columns(self) -> list[tuple[str, pa.DataType]]:
        text = [(TEXT, pa.string())] if (self.has_text or not self.fields) and TEXT not in self.fields else []
        return [(name, shape.type()) for name, shape in self.fields.items()] + text

    def type(self) -> pa.DataType:
        single = pa.struct(self.columns()) if self.fields else pa.string()
        return pa.list_(single) if self.repeats else single


def infer(records: Iterable[Record]) -> pa.Schema:
    """A schema that all of `records` fit. Every value is a string."""
    shape = _Shape()
    for record in records:
        shape.add(record)
    return pa.schema(shape.columns())


def _as_strings(wanted: pa.DataType) -> pa.DataType:
    if pa.types.is_struct(wanted):
        return pa.struct([(each.name, _as_strings(each.type)) for each in wanted])
    return pa.list_(_as_strings(wanted.value_type)) if pa.types.is_list(wanted) else pa.string()


def _fit_string(value: Any) -> str | None:
    """As in Spark's reader of JSON, a string column keeps whatever else it is given, as JSON."""
    return value if value is None or isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _with_zone(text: str) -> str:
    """Arrow refuses a time without a zone, as Stack Exchange writes them. It is taken for UTC."""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError as error:
        raise SlabikError(f"a value does not fit the schema: {error}") from error
    return moment.replace(tzinfo=moment.tzinfo or UTC).isoformat()


def _fitter(wanted: pa.DataType, path: str) -> Callable[[Any], Any]:
    """A function that gives a value the structure of `wanted`, with strings for its leaves."""
    if pa.types.is_string(wanted):
        return _fit_string
    if pa.types.is_list(wanted):
        fit_item = _fitter(wanted.value_type, path)
        return lambda value: None if value is None else [*map(fit_item, value if isinstance(value, list) else [value])]
    is_struct = pa.types.is_struct(wanted)
    needs_zone = pa.types.is_timestamp(wanted) and wanted.tz is not None
    fields = [(each.name, _fitter(each.type, f"{path}/{each.name}")) for each in wanted] if is_struct else []

    def fit(value: Any) -> Any:
        if isinstance(value, list):
            raise SlabikError(f"{path} is repeated, but is no array in the schema")
        if not is_struct:
            text = (value.get(TEXT) if isinstance(value, dict) else value) or None
            return _with_zone(text) if text and needs_zone else text
        if isinstance(value, str):
            value = {TEXT: value}
        return None if value is None else {name: fit_field(value.get(name)) for name, fit_field in fields}

    return fit


class Rows:
    """Makes batches of records under a schema. What that does not name is left out."""

    def __init__(self, schema: pa.Schema, record_name: str) -> None:
        self._type = pa.struct(list(schema))
        self._strings = _as_strings(self._type)
        self._fit = _fitter(self._type, record_name)

    def batch(self, records: Iterable[Record]) -> pa.RecordBatch:
        rows = pa.array([self._fit(record) for record in records], self._strings)
        try:
            return pa.RecordBatch.from_struct_array(rows.cast(self._type))
        except pa.ArrowException as error:
            raise SlabikError(f"a value does not fit the schema: {error}") from error
