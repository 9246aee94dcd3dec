"""A data source named "slabik" for PySpark 4, with a partition for each split of some files.

With the option rowTag it gives XML records, and without it lines. The executors need this package too.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

import pyarrow as pa
from pyspark.sql import SparkSession
from pyspark.sql.datasource import DataSource, DataSourceReader, InputPartition
from pyspark.sql.pandas.types import from_arrow_schema, to_arrow_type
from pyspark.sql.types import ArrayType, DataType, StringType, StructType, TimestampType

from ._error import SlabikError
from ._lines import codec_for, line_splits
from ._listing import find
from ._records import Handlers, Record
from ._rows import Rows, Rules
from ._schema import infer
from ._spark_options import Settings
from ._splits import Split, ignore, record_splits

__all__ = ["SlabikDataSource", "register"]

# A batch of lines ends with the one that passes this many characters.
BATCH = 1 << 20


def _arrow_type(wanted: DataType) -> pa.DataType:
    """Spark's own conversion takes a time zone in some versions, and not in others."""
    if isinstance(wanted, StructType):
        return pa.struct([pa.field(each.name, _arrow_type(each.dataType), each.nullable) for each in wanted])
    if isinstance(wanted, ArrayType):
        return pa.list_(pa.field("element", _arrow_type(wanted.elementType), wanted.containsNull))
    return pa.timestamp("us", tz="UTC") if isinstance(wanted, TimestampType) else to_arrow_type(wanted)


def _record_splits(settings: Settings, row_tag: str) -> list[Split]:
    files = find(settings.paths, settings.storage_options)
    return record_splits(files, row_tag, settings.split_size, settings.encoding, settings.decoding)


def _sample(settings: Settings, row_tag: str) -> Iterator[Record]:
    """The first records of the first, the middle and the last split; and of others, if those have none."""
    splits, handlers = _record_splits(settings, row_tag), Handlers(bad_record=ignore, note=ignore)
    spread = sorted({0, len(splits) // 2, len(splits) - 1}) if splits else []
    others = [number for number in range(len(splits)) if number not in spread]
    has_any = False
    for turn, number in enumerate(spread + others if settings.sample_size else range(len(splits))):
        if has_any and settings.sample_size and turn >= len(spread):
            return
        for record in itertools.islice(splits[number].records(settings.decoding, handlers), settings.sample_size):
            has_any = True
            yield record


class _LineReader(DataSourceReader):
    def __init__(self, settings: Settings, schema: pa.Schema) -> None:
        if schema.types != [pa.string()]:
            raise SlabikError("without rowTag, the schema is one column of strings")
        self._settings = settings
        self._schema = schema
        self._codec = codec_for(settings.encoding or "utf-8")

    def partitions(self) -> Sequence[InputPartition]:
        files = find(self._settings.paths, self._settings.storage_options)
        splits = line_splits(files, self._settings.split_size, self._codec, self._settings.decoding)
        return [*map(InputPartition, splits)]

    def read(self, partition: InputPartition) -> Iterator[pa.RecordBatch]:
        lines: list[str] = []
        length = 0
        for line in partition.value.lines(self._settings.decoding, self._codec, "replace", keeps_mark=False):
            lines.append(line.removesuffix("\n"))
            length += len(line)
            if length >= BATCH:
                yield pa.record_batch([lines], schema=self._schema)
                lines, length = [], 0
        if lines:
            yield pa.record_batch([lines], schema=self._schema)


class _RecordReader(DataSourceReader):
    def __init__(self, settings: Settings, schema: pa.Schema, row_tag: str, is_inferred: bool) -> None:
        self._settings = settings
        self._schema = schema
        self._row_tag = row_tag
        self._rules = Rules(settings.fold, settings.zone, is_inferred, settings.drops_malformed)

    def partitions(self) -> Sequence[InputPartition]:
        return [*map(InputPartition, _record_splits(self._settings, self._row_tag))] or [InputPartition(None)]

    def read(self, partition: InputPartition) -> Iterator[pa.RecordBatch]:
        if (split := partition.value) is None:
            return
        rows = Rows(self._schema, self._row_tag, self._rules)
        handlers = Handlers(bad_record=ignore if self._rules.drops_malformed else None)
        for records in split.batches(self._settings.decoding, handlers):
            try:
                yield rows.batch(records)
            except SlabikError as error:
                raise SlabikError(f"{split.file.path}: {error}") from None


class SlabikDataSource(DataSource):
    _is_case_sensitive = False
    # Spark asks for a schema only if the user gave none, and then pickles this object for the reader.
    _is_inferred = False

    @classmethod
    def name(cls) -> str:
        return "slabik"

    def schema(self) -> StructType:
        settings = Settings(self.options, self._is_case_sensitive)
        if settings.row_tag is None:
            return StructType().add("value", StringType())
        self._is_inferred = True
        return from_arrow_schema(infer(_sample(settings, settings.row_tag), settings.fold))

    def reader(self, schema: StructType) -> DataSourceReader:
        settings, columns = Settings(self.options, self._is_case_sensitive), pa.schema(list(_arrow_type(schema)))
        if settings.row_tag is None:
            return _LineReader(settings, columns)
        return _RecordReader(settings, columns, settings.row_tag, self._is_inferred)


class _CaseSensitiveSource(SlabikDataSource):
    """A source runs in a process that cannot ask the session, so its class carries the setting."""

    _is_case_sensitive = True


def register(spark: SparkSession) -> None:
    """Make `spark.read.format("slabik")` work in this session, under its present `spark.sql.caseSensitive`."""
    is_case_sensitive = str(spark.conf.get("spark.sql.caseSensitive")).lower() == "true"
    spark.dataSource.register(_CaseSensitiveSource if is_case_sensitive else SlabikDataSource)
