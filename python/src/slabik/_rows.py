"""Fitting records to a schema, as Arrow rows."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import tzinfo
from typing import Any, TypeAlias

import pyarrow as pa

from ._error import SlabikError
from ._records import Record
from ._schema import TEXT, Fold
from ._values import cast_plain, parser

# Gives the value of a field that is present the structure of its column.
Fit: TypeAlias = Callable[[Any], Any]

# Data with ever new names must not fill the memory with them.
MAX_NAMES = 1 << 12
INFERRED_ADVICE = "which the sample did not show; set the option sampleSize to all, or give a schema"


class _BadValue(SlabikError):
    """It makes its row malformed."""


@dataclass(frozen=True)
class Rules:
    fold: Fold
    # That of a time that names none.
    zone: tzinfo
    # If so, the user has not chosen to do without what the schema has no place for.
    is_inferred: bool
    drops_malformed: bool


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _fit_string(value: Any) -> str:
    """As in Spark's reader of JSON, a string column keeps whatever else it is given, as JSON."""
    if isinstance(value, str):
        return value
    return "" if value is None else json.dumps(value, ensure_ascii=False)


@dataclass(frozen=True)
class _Fitters:
    rules: Rules
    # Otherwise every leaf stays a string, for Arrow to convert.
    parses: bool

    def of(self, wanted: pa.DataType, path: str) -> Fit:
        if pa.types.is_string(wanted):
            return _fit_string
        if pa.types.is_list(wanted):
            fit_item = self.of(wanted.value_type, path)
            return lambda value: [*map(fit_item, _as_list(value))]
        return self._of_struct(wanted, path) if pa.types.is_struct(wanted) else self._of_leaf(wanted, path)

    def _repeated(self, path: str) -> SlabikError:
        if self.rules.is_inferred:
            return SlabikError(f"{path} is repeated, {INFERRED_ADVICE}")
        return _BadValue(f"{path} is repeated, but is no array in the schema")

    def _of_leaf(self, wanted: pa.DataType, path: str) -> Fit:
        parse = parser(wanted, self.rules.zone)

        def text_of(value: Any) -> str | None:
            if isinstance(value, list):
                raise self._repeated(path)
            return (value.get(TEXT) if isinstance(value, dict) else value) or None

        def parsed(value: Any) -> object:
            text = (text_of(value) or "").strip(" \t\r\n")
            try:
                return parse(text) if text else None
            except ValueError:
                raise _BadValue(f"a value does not fit the schema: {path} is {text[:80]!r}, not {wanted}") from None

        return parsed if self.parses else text_of

    def _of_struct(self, wanted: pa.StructType, path: str) -> Fit:
        steps = [
            (each.name, self.of(each.type, f"{path}/{each.name}"), pa.types.is_string(each.type)) for each in wanted
        ]
        names = {each.name for each in wanted}
        columns = {self.rules.fold(each.name): each.name for each in wanted}
        required = [each.name for each in wanted if not each.nullable]
        # The keys that need no renaming: the columns, and those that are known to have no column.
        settled = set(names)

        def renamed(value: Record) -> Record:
            result: Record = {}
            for key, item in value.items():
                name = key if key in names else columns.get(self.rules.fold(key))
                if name is None and self.rules.is_inferred:
                    raise SlabikError(f"a record has {path}/{key}, {INFERRED_ADVICE}")
                if name is not None:
                    result[name] = _as_list(result[name]) + _as_list(item) if name in result else item
                elif len(settled) < MAX_NAMES:
                    settled.add(key)
            return result

        def fit(value: Any) -> Record:
            if not isinstance(value, dict):
                if isinstance(value, list):
                    raise self._repeated(path)
                value = {} if value is None else {TEXT: value}
            if not settled.issuperset(value):
                value = renamed(value)
            # Arrow passes over the keys that have no column, and most values can stay as they are.
            row: Record = value.copy()
            for name, fit_field, takes_text in steps:
                if name in value and not (takes_text and isinstance(value[name], str)):
                    row[name] = fit_field(value[name])
            return row

        def checked(value: Any) -> Record:
            row = fit(value)
            for name in required:
                if row.get(name) is None:
                    raise _BadValue(f"{path}/{name} is missing, but is NOT NULL in the schema")
            return row

        return checked if required else fit


def _as_strings(wanted: pa.DataType) -> pa.DataType:
    if pa.types.is_struct(wanted):
        return pa.struct([(each.name, _as_strings(each.type)) for each in wanted])
    return pa.list_(_as_strings(wanted.value_type)) if pa.types.is_list(wanted) else pa.string()


def _cast(strings: pa.Array, wanted: pa.DataType, zone: tzinfo) -> pa.Array:
    if strings.type == wanted:
        return strings
    if pa.types.is_struct(wanted):
        children = [_cast(child, each.type, zone) for child, each in zip(strings.flatten(), wanted, strict=True)]
        return pa.StructArray.from_arrays(children, fields=list(wanted), mask=strings.is_null())
    if pa.types.is_list(wanted):
        items = _cast(strings.values, wanted.value_type, zone)
        return pa.ListArray.from_arrays(strings.offsets, items, wanted, mask=strings.is_null())
    return cast_plain(strings, wanted, zone)


class Rows:
    """Makes batches of records under a schema."""

    def __init__(self, schema: pa.Schema, record_name: str, rules: Rules) -> None:
        self._rules = rules
        self._type = pa.struct(list(schema))
        self._strings = _as_strings(self._type)
        self._fit = _Fitters(rules, parses=False).of(self._type, record_name)
        self._parse = _Fitters(rules, parses=True).of(self._type, record_name)

    def _parsed(self, records: list[Record]) -> Iterator[Record]:
        for record in records:
            try:
                yield self._parse(record)
            except _BadValue:
                if not self._rules.drops_malformed:
                    raise

    def batch(self, records: list[Record]) -> pa.RecordBatch:
        try:
            rows = _cast(pa.array([*map(self._fit, records)], self._strings), self._type, self._rules.zone)
        except (ValueError, _BadValue):
            # Some value has a rare form, or is bad. Only parsing each tells which.
            rows = pa.array([*self._parsed(records)], self._type)
        return pa.RecordBatch.from_struct_array(rows)
