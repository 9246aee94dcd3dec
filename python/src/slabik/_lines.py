"""The lines of files, in splits that workers read apart."""

from __future__ import annotations

import codecs
import functools
import io
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from . import _native
from ._arguments import CHUNK, name_of
from ._error import SlabikError
from ._notes import warn
from ._raw import RawReader
from ._splits import split_size
from ._stored import RangeReader, StoredFile

BYTE_ORDER_MARK = "\ufeff"
# Python's names for the encodings that it does not know by their standard ones.
CODECS = {"windows-874": "cp874", "x-mac-cyrillic": "mac-cyrillic", "iso-8859-8-i": "iso-8859-8"}
# A string takes up to four bytes for each character, and a line is held twice while it is joined.
MEMORY_PER_CHARACTER = 8


def codec_for(label: str) -> str:
    """The name of Python's codec for one of its own names, or else for a WHATWG label."""
    try:
        return codecs.lookup(label).name
    except LookupError:
        name = _native.encoding_name(label).lower()
    try:
        return codecs.lookup(CODECS.get(name, name)).name
    except LookupError:
        raise SlabikError(f"Python has no codec to read lines in {label}") from None


def _within(text: io.TextIOWrapper, limit: int, name: str | None) -> Iterator[str]:
    """The lines of `text`. One that would take more than `limit` bytes of memory is only measured, and refused."""
    longest = limit // MEMORY_PER_CHARACTER
    read = functools.partial(text.readline, longest + 1)
    for line in iter(read, ""):
        if (length := len(line)) > longest:
            while not line.endswith("\n") and (line := read()):
                length += len(line)
            needed = -(-length * MEMORY_PER_CHARACTER >> 20)
            raise SlabikError(f"{name}: a line needs {needed} MiB of memory, but the limit is {limit >> 20} MiB")
        yield line


@dataclass(frozen=True)
class LineSplit:
    file: StoredFile
    # Where it lies, as the native code serialised that. None stands for all the texts in the file.
    place: bytes | None
    starts_file: bool

    def _texts(self, source: _native.Lines) -> Iterator[tuple[str | None, bool]]:
        """Moves `source` to each text, and gives its name and whether it is a document."""
        name = name_of(self.file.path)
        if self.place is not None:
            yield name, False
        while (found := source.next_text(self.file.is_in_folder)) is not None:
            if isinstance(found, str):
                warn(found)
            else:
                yield name if found[0] is None else f"{name}: {found[0]}", found[1]

    def lines(self, options: Mapping[str, Any], codec: str, errors: str, keeps_mark: bool) -> Iterator[str]:
        """With their ends, which are all made "\\n". Unless it `keeps_mark`, a byte order mark is no text."""
        reader = RangeReader(self.file, is_whole=self.place is None)
        source = _native.Lines(reader, name_of(self.file.path), dict(options), self.place)
        limit = options.get("memory_limit")
        if codec == "utf-8-sig":
            # That codec would take a mark off the start of every split.
            codec, keeps_mark = "utf-8", False
        for name, is_document in self._texts(source):
            buffer = io.BufferedReader(RawReader(source), CHUNK)
            with io.TextIOWrapper(buffer, "utf-8" if is_document else codec, errors) as text:
                lines = text if limit is None else _within(text, limit, name)
                try:
                    if self.starts_file and not keeps_mark and (first := next(lines, "").removeprefix(BYTE_ORDER_MARK)):
                        yield first
                    yield from lines
                except UnicodeError as error:
                    error.add_note(f"in {name}")
                    raise


def line_splits(
    files: Iterable[StoredFile], size: int | None, codec: str, options: Mapping[str, Any]
) -> list[LineSplit]:
    # In UTF-16 and the like, the byte 10 need not end a line.
    can_divide = "\n\n".encode(codec).endswith(b"\n\n")

    def places(file: StoredFile) -> Iterable[bytes | None]:
        reader, name = RangeReader(file), name_of(file.path)
        return (can_divide and _native.line_splits(reader, name, dict(options), split_size(file, size))) or [None]

    return [LineSplit(file, place, number == 0) for file in files for number, place in enumerate(places(file))]
