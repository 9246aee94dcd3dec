"""A data source named "slabik" for PySpark 4, with a partition for each split of some files.

With the option rowTag it gives XML records, and without it lines. The executors need this package too.
"""

from __future__ import annotations

import itertools
import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pyarrow as pa
from pyspark.sql import SparkSession
from pyspark.sql.datasource import DataSource, DataSourceReader, InputPartition
from pyspark.sql.pandas.types import from_arrow_schema, to_arrow_type
from pyspark.sql.types import ArrayType, DataType, StringType, StructType, TimestampType

from ._error import SlabikError
from ._schema import Rows, infer
from ._splits import Split, line_splits, record_splits, worker_options
from ._stored import find

__all__ = ["SlabikDataSource", "register"]

# A batch of lines ends with the one that passes so many characters.
BATCH = 1 << 20


def _drop(_: SlabikError) -> None:
    """For a bad record that the caller has chosen to do without."""


def _arrow_type(wanted: DataType) -> pa.DataType:
    """Spark's own conversion takes a time zone in some versions, and not in others."""
    if isinstance(wanted, StructType):
        return pa.struct([pa.field(each.name, _arrow_type(each.dataType), each.nullable) for each in wanted])
    if isinstance(wanted, ArrayType):
        return pa.list_(_arrow_type(wanted.elementType))
    return pa.timestamp("us", tz="UTC") if isinstance(wanted, TimestampType) else to_arrow_type(wanted)


class _Settings:
    """The options of a read. Their names may be in any case."""

    def __init__(self, options: Mapping[str, str]) -> None:
        options = {name.lower(): value for name, value in options.items()}

        def number(name: str) -> int | None:
            return int(options[name]) if name in options else None

        self.paths = json.loads(options.get("paths", "[]")) or [options.get("path")]
        if None in self.paths:
            raise SlabikError("load() needs a path")
        self.storage_options = json.loads(options.get("storageoptions", "{}"))
        self.row_tag = options.get("rowtag")
        self.encoding = options.get("encoding")
        self.split_size = number("splitsize")
        self.sample_size = number("samplesize") or 10_000
        self.decoding = worker_options({"memory_limit": number("memorylimit"), "lexicon": options.get("lexicon")})
        mode = options.get("mode", "FAILFAST").upper()
        if mode not in ("FAILFAST", "DROPMALFORMED"):
            raise SlabikError(f"unknown mode {mode}; choose from FAILFAST, DROPMALFORMED")
        self.on_error = _drop if mode == "DROPMALFORMED" else None

    def splits(self) -> list[Split]:
        files = find(self.paths, self.storage_options)
        if self.row_tag is None:
            return line_splits(files, self.split_size, self.encoding or "utf-8")
        return record_splits(files, self.row_tag, self.split_size, self.encoding, self.decoding)

    def sample(self) -> Iterator[dict[str, Any]]:
        """The first records of the first, the middle and the last split; and of others, if those have none."""
        splits = self.splits()
        spread = sorted({0, len(splits) // 2, len(splits) - 1}) if splits else []
        has_any = False
        for turn, number in enumerate(spread + [other for other in range(len(splits)) if other not in spread]):
            if has_any and turn >= len(spread):
                return
            for record in itertools.islice(splits[number].records(self.decoding, _drop), self.sample_size):
                has_any = True
                yield record


class _Reader(DataSourceReader):
    def __init__(self, settings: _Settings, schema: StructType) -> None:
        if settings.row_tag is None and [column.dataType for column in schema] != [StringType()]:
            raise SlabikError("without rowTag, the schema is one column of strings")
        self._settings = settings
        self._schema = pa.schema(list(_arrow_type(schema)))

    def partitions(self) -> Sequence[InputPartition]:
        return [InputPartition(split) for split in self._settings.splits()] or [InputPartition(None)]

    def read(self, partition: InputPartition) -> Iterator[pa.RecordBatch]:
        split, row_tag = partition.value, self._settings.row_tag
        if split is not None:
            yield from self._lines(split) if row_tag is None else self._records(split, row_tag)

    def _lines(self, split: Split) -> Iterator[pa.RecordBatch]:
        lines: list[str] = []
        length = 0
        for line in split.lines(self._settings.decoding, self._settings.encoding or "utf-8", "strict"):
            lines.append(line.removesuffix("\n"))
            length += len(line)
            if length >= BATCH:
                yield pa.record_batch([lines], schema=self._schema)
                lines, length = [], 0
        if lines:
            yield pa.record_batch([lines], schema=self._schema)

    def _records(self, split: Split, row_tag: str) -> Iterator[pa.RecordBatch]:
        rows = Rows(self._schema, row_tag)
        for records in split.batches(self._settings.decoding, self._settings.on_error):
            try:
                yield rows.batch(records)
            except SlabikError as error:
                raise SlabikError(f"{split.file.path}: {error}") from None


class SlabikDataSource(DataSource):
    @classmethod
    def name(cls) -> str:
        return "slabik"

    def schema(self) -> StructType:
        settings = _Settings(self.options)
        if settings.row_tag is None:
            return StructType().add("value", StringType())
        return from_arrow_schema(infer(settings.sample()))

    def reader(self, schema: StructType) -> DataSourceReader:
        return _Reader(_Settings(self.options), schema)


def register(spark: SparkSession) -> None:
    """Make `spark.read.format("slabik")` work in this session."""
    spark.dataSource.register(SlabikDataSource)
