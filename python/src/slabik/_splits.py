"""The records of files, in splits that workers read apart."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from . import _native
from ._arguments import name_of, native
from ._error import SlabikError
from ._notes import warn
from ._records import Handlers, Record, good_batches
from ._stored import RangeReader, StoredFile

MAGIC = b"\xf5S"
DEFAULT_SIZE = 32 << 20
# The places in the list of splits where a record is looked for first. Records of one name often lie together.
PROBES = (1, 1 / 2, 1 / 4, 3 / 4, 7 / 8)


def ignore(_: object) -> None:
    """For a remark that the caller has chosen to do without."""


def _has_record(source: _native.Records, misses: list[tuple[str, str]]) -> bool:
    """Reads up to the first record, good or bad. What is said of a missing name goes to `misses`."""
    while (batch := source.next_batch()) is not None:
        if isinstance(batch, list) or batch[0] == "bad_record":
            return True
        if batch[0] in ("no_such_name", "empty_input"):
            misses.append(batch)
    return False


@dataclass(frozen=True)
class _NameCheck:
    """No split can tell by itself that a name is misspelt, so the first one looks further if it has no record."""

    name: str
    encoding: str | None
    probes: tuple[Split, ...]
    files: tuple[StoredFile, ...]

    def run(self, options: Mapping[str, Any]) -> None:
        if any(_has_record(split.open(options), []) for split in self.probes):
            return
        misses: list[tuple[str, str]] = []
        for file in self.files:
            reader = RangeReader(file, is_whole=True)
            source = _native.Records.all(reader, name_of(file.path), dict(options), self.encoding, self.name, True)
            if _has_record(source, misses):
                return
        for kind, message in misses:
            if kind == "no_such_name":
                # Few would see a worker's warning.
                raise SlabikError(message)
        if misses:
            warn(misses[0][1])


@dataclass(frozen=True)
class Split:
    file: StoredFile
    # Where it lies, as the native code serialised that.
    place: bytes
    is_whole: bool
    check: _NameCheck | None = None

    def open(self, options: Mapping[str, Any]) -> _native.Records:
        reader = RangeReader(self.file, is_whole=self.is_whole)
        return _native.Records.of_split(reader, name_of(self.file.path), dict(options), self.place)

    def batches(self, options: Mapping[str, Any], handlers: Handlers) -> Iterator[list[Record]]:
        # Another file may have the name.
        handlers = dataclasses.replace(handlers, no_such_name=ignore, empty_input=ignore)
        if self.file.is_in_folder:
            handlers = dataclasses.replace(handlers, no_text=lambda message: warn(f"{message}; skipped"))
        batches = good_batches(self.open(options), handlers)
        if (first := next(batches, None)) is not None:
            yield first
            yield from batches
        elif self.check is not None:
            self.check.run(options)

    def records(self, options: Mapping[str, Any], handlers: Handlers) -> Iterator[Record]:
        return itertools.chain.from_iterable(self.batches(options, handlers))


def worker_options(options: Mapping[str, object]) -> dict[str, Any]:
    """A task has one core, and its worker may not have a lexicon's file."""
    return native({"threads": 1, **options})


def split_size(file: StoredFile, wanted: int | None) -> int:
    """A small file of small blocks is shared out too, and a large one makes no more tasks than it must."""
    if wanted is not None:
        return wanted
    return min(file.size // 8, DEFAULT_SIZE) if file.read(0, len(MAGIC)) == MAGIC else DEFAULT_SIZE


def record_splits(
    files: Iterable[StoredFile], name: str, size: int | None, encoding: str | None, options: Mapping[str, Any]
) -> list[Split]:
    def splits_of(file: StoredFile) -> list[Split]:
        reader, own_size = RangeReader(file), split_size(file, size)
        places = _native.record_splits(reader, name_of(file.path), {**options, "threads": 0}, encoding, name, own_size)
        return [Split(file, place, len(places) == 1) for place in places]

    files = tuple(files)
    splits = [split for file in files for split in splits_of(file)]
    if splits:
        numbers = dict.fromkeys(int(share * (len(splits) - 1)) for share in PROBES)
        check = _NameCheck(name, encoding, tuple(splits[number] for number in numbers if number > 0), files)
        splits[0] = dataclasses.replace(splits[0], check=check)
    return splits
