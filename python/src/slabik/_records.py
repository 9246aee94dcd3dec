"""XML records as dictionaries."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO, TypeAlias, Unpack

from ._arguments import DecodeOptions, Source, can_seek, name_of, native, open_source
from ._error import SlabikError
from ._native import Records
from ._notes import warn

Record: TypeAlias = dict[str, Any]
ErrorHandler: TypeAlias = Callable[[SlabikError], object] | None


@dataclass(frozen=True)
class Handlers:
    """What becomes of each kind of remark that the native code makes. An error without a handler is raised."""

    bad_record: ErrorHandler = None
    # A cut dump, or a bad member of an archive.
    bad_text: ErrorHandler = None
    # The file is a picture or the like.
    no_text: Callable[[str], object] | None = None
    note: Callable[[str], object] = warn
    no_such_name: Callable[[str], object] = warn
    # The same in an input that has no records of any name.
    empty_input: Callable[[str], object] = warn

    def handle(self, kind: str, message: str) -> None:
        handler = getattr(self, kind)
        if handler is None:
            raise SlabikError(message)
        handler(SlabikError(message) if kind in ("bad_record", "bad_text") else message)


def good_batches(source: Records, handlers: Handlers) -> Iterator[list[Record]]:
    while (batch := source.next_batch()) is not None:
        if isinstance(batch, list):
            yield batch
        else:
            handlers.handle(*batch)


def _read(source: Source, start: Callable[[BinaryIO], Records], on_error: ErrorHandler) -> Iterator[Record]:
    with open_source(source) as file:
        for batch in good_batches(start(file), Handlers(on_error, on_error)):
            yield from batch


def records(
    path: Source,
    name: str,
    *,
    encoding: str | None = None,
    on_error: ErrorHandler = None,
    **options: Unpack[DecodeOptions],
) -> Iterator[Record]:
    """Yield each outermost element called `name` in the shape of xmltodict, through any compression and archives.

    A bad record, a cut dump or a bad member raises SlabikError. If `on_error` is given, that gets the exception
    instead, and the other records follow. If no element has that name, a SlabikWarning lists the nearest.
    """

    def start(file: BinaryIO) -> Records:
        return Records.all(file, name_of(path), native(options), encoding, name, can_seek(file))

    return _read(path, start, on_error)


def get(
    path: Source,
    key: str,
    value: str,
    *,
    encoding: str | None = None,
    on_error: ErrorHandler = None,
    **options: Unpack[DecodeOptions],
) -> list[Record]:
    """Return the records whose `key`, such as "page/title" or "node/@id", has that `value`.

    If the file has an index of that key, only the blocks that hold one are decoded.
    """

    def start(file: BinaryIO) -> Records:
        uses_index = can_seek(file) and file.tell() == 0
        return Records.by_key(file, name_of(path), native(options), encoding, (key, value), uses_index)

    return list(_read(path, start, on_error))
