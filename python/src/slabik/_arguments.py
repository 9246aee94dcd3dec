"""What the functions take: files, buffers and options."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, BinaryIO, TypeAlias, TypedDict, cast

if TYPE_CHECKING:
    from typing_extensions import Buffer

FilePath: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
Source: TypeAlias = FilePath | IO[bytes]

# The most bytes that go to the native code, or come from it, in one call.
CHUNK = 1 << 20


class CommonOptions(TypedDict, total=False):
    threads: int | None
    memory_limit: int | None
    lexicon: str | os.PathLike[str] | bytes | None


class DecodeOptions(CommonOptions, total=False):
    output_limit: int | None


class Options(CommonOptions, total=False):
    block_size: int | None
    keys: str | Iterable[str] | None
    lang: str | None
    markup: str | None
    method: str | None
    unit: str | None
    pipeline: str | None


class FileOptions(Options, total=False):
    output_limit: int | None
    level: int | None


def native(options: Mapping[str, object]) -> dict[str, Any]:
    """The options as the native code takes them: with a lexicon's bytes in place of its path."""
    lexicon = options.get("lexicon")
    if isinstance(lexicon, str | os.PathLike):
        return {**options, "lexicon": Path(lexicon).read_bytes()}
    return dict(options)


def name_of(source: object) -> str | None:
    """What errors call a path or a file object."""
    path = source if isinstance(source, str | bytes | os.PathLike) else getattr(source, "name", None)
    if not isinstance(path, str | bytes | os.PathLike):
        return None
    return os.fsdecode(path).encode(errors="backslashreplace").decode()


def open_source(source: Source) -> AbstractContextManager[BinaryIO]:
    """A file to read, for a path or for itself. Only one that was opened here is closed at the end."""
    if isinstance(source, str | bytes | os.PathLike):
        return open(source, "rb")
    if not hasattr(source, "read"):
        raise TypeError("expected a path or a binary file object")
    return nullcontext(cast(BinaryIO, source))


def can_seek(file: BinaryIO) -> bool:
    return hasattr(file, "seekable") and file.seekable()


def byte_view(data: Buffer) -> memoryview:
    view = memoryview(data)
    return view.cast("B") if view.c_contiguous and view.nbytes else memoryview(view.tobytes())


def chunks(data: Buffer) -> Iterator[bytes]:
    view = byte_view(data)
    return (bytes(view[start : start + CHUNK]) for start in range(0, len(view), CHUNK))
