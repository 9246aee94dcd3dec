"""XML records as dictionaries."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, BinaryIO, TypeAlias, Unpack

from ._arguments import DecodeOptions, Source, can_seek, name_of, native, open_source
from ._error import SlabikError
from ._native import Records

Record: TypeAlias = dict[str, Any]
ErrorHandler: TypeAlias = Callable[[SlabikError], object] | None


def good_batches(source: Records, on_error: ErrorHandler) -> Iterator[list[Record]]:
    while (batch := source.next_batch()) is not None:
        if not isinstance(batch, SlabikError):
            yield batch
        elif on_error is None:
            raise batch
        else:
            on_error(batch)


def _read(source: Source, start: Callable[[BinaryIO], Records], on_error: ErrorHandler) -> Iterator[Record]:
    with open_source(source) as file:
        for batch in good_batches(start(file), on_error):
            yield from batch


def records(
    path: Source,
    name: str,
    *,
    encoding: str | None = None,
    on_error: ErrorHandler = None,
    **options: Unpack[DecodeOptions],
) -> Iterator[Record]:
    """Yield each outermost element called `name` in a .syl file or a plain one, in the shape of xmltodict.

    A record that is cut off or ill-formed raises SlabikError. If `on_error` is given, that gets the exception
    instead, and the other records follow.
    """
    return _read(path, lambda file: Records.all(file, name_of(path), native(options), encoding, name), on_error)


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
