"""Parts of files that workers read apart."""

from __future__ import annotations

import io
import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from . import _native
from ._arguments import CHUNK, name_of, native
from ._raw import RawReader
from ._records import ErrorHandler, Record, good_batches
from ._stored import RangeReader, StoredFile

MAGIC = b"\xf5S"
DEFAULT_SIZE = 32 << 20
WHOLE_FILE = 1 << 62


@dataclass(frozen=True)
class Split:
    file: StoredFile
    # Where it lies, as the native code wrote that down.
    place: bytes

    def batches(self, options: Mapping[str, Any], on_error: ErrorHandler) -> Iterator[list[Record]]:
        source = _native.Records.of_split(RangeReader(self.file), name_of(self.file.path), dict(options), self.place)
        return good_batches(source, on_error)

    def records(self, options: Mapping[str, Any], on_error: ErrorHandler) -> Iterator[Record]:
        return itertools.chain.from_iterable(self.batches(options, on_error))

    def lines(self, options: Mapping[str, Any], encoding: str, errors: str) -> Iterator[str]:
        """With their ends, which are all made "\\n"."""
        reader = _native.Reader.lines(RangeReader(self.file), name_of(self.file.path), dict(options), self.place)
        with io.TextIOWrapper(io.BufferedReader(RawReader(reader), CHUNK), encoding, errors) as text:
            try:
                yield from text
            except UnicodeDecodeError as error:
                error.add_note(f"in {self.file.path}")
                raise


def worker_options(options: Mapping[str, object]) -> dict[str, Any]:
    """A task has one core, and its worker may not have a lexicon's file."""
    return native({"threads": 1, **options})


def _split_size(file: StoredFile, wanted: int | None) -> int:
    """A small file of small blocks is shared out too, and a large one makes no more tasks than it must."""
    if wanted is not None:
        return wanted
    return min(file.size // 8, DEFAULT_SIZE) if file.read(0, len(MAGIC)) == MAGIC else DEFAULT_SIZE


def record_splits(
    files: Iterable[StoredFile], name: str, size: int | None, encoding: str | None, options: Mapping[str, Any]
) -> list[Split]:
    def places(file: StoredFile) -> list[bytes]:
        reader, own_size = RangeReader(file), _split_size(file, size)
        return _native.record_splits(reader, name_of(file.path), {**options, "threads": 0}, encoding, name, own_size)

    return [Split(file, place) for file in files for place in places(file)]


def line_splits(files: Iterable[StoredFile], size: int | None, encoding: str) -> list[Split]:
    # In UTF-16 and the like, the byte 10 need not end a line.
    if not "\n\n".encode(encoding).endswith(b"\n\n"):
        size = WHOLE_FILE

    def places(file: StoredFile) -> list[bytes]:
        return _native.line_splits(RangeReader(file), name_of(file.path), _split_size(file, size))

    return [Split(file, place) for file in files for place in places(file)]
