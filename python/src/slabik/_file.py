"""A .syl file as a file object."""

from __future__ import annotations

import contextlib
import functools
import io
from typing import TYPE_CHECKING, Any, Literal, Unpack, overload

from ._arguments import FileOptions, Source, can_seek, name_of, native, open_source
from ._native import Reader, Writer
from ._raw import RawReader, RawWriter

if TYPE_CHECKING:
    from typing_extensions import Buffer

BUFFER = 1 << 18

BinaryMode = Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"]
TextMode = Literal["rt", "wt", "xt", "at"]


class SlabikFile(io.BufferedIOBase):
    """The original of a .syl file, given by its path or as a binary file object, which is then left open.

    Reading can seek, and decodes only the blocks that it needs. Appending adds a further file, and joined files
    read as one. What is written is complete only once it is closed.
    """

    def __init__(self, filename: Source, mode: str = "r", **options: Unpack[FileOptions]) -> None:
        self._resources = contextlib.ExitStack()
        if mode not in ("r", "rb", "w", "wb", "x", "xb", "a", "ab"):
            raise ValueError(f"invalid mode: {mode!r}")
        self.mode = "rb" if mode[0] == "r" else "wb"
        self.name = name_of(filename)
        settings = native(options)
        if self.mode == "wb":
            # A wrong option must not cost the file its old content.
            Writer(io.BytesIO(), None, settings)
        with contextlib.ExitStack() as resources:
            self._file = resources.enter_context(open_source(filename, mode[0] + "b"))
            self._stream = self._open_stream(settings)
            resources.enter_context(self._stream)
            if isinstance(self._stream.raw, RawWriter):
                resources.callback(self._stream.raw.close_if_failed)
            self._resources = resources.pop_all()

    def _open_stream(self, settings: dict[str, Any]) -> io.BufferedReader[RawReader] | io.BufferedWriter:
        file, name = self._file, self.name
        if self.mode == "wb":
            return io.BufferedWriter(RawWriter(Writer(file, name, settings)), BUFFER)
        seekable = functools.partial(Reader.seekable, file, name, settings, file.tell()) if can_seek(file) else None
        return io.BufferedReader(RawReader(Reader.stream(file, name, settings), seekable), BUFFER)

    def close(self) -> None:
        with self._resources:
            super().close()

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def _reader(self) -> io.BufferedReader[RawReader]:
        self._check_open()
        if not isinstance(self._stream, io.BufferedReader):
            raise io.UnsupportedOperation("the file is not open for reading")
        return self._stream

    def readable(self) -> bool:
        self._check_open()
        return self.mode == "rb"

    def writable(self) -> bool:
        return not self.readable()

    def seekable(self) -> bool:
        return self.readable() and self._stream.seekable()

    def fileno(self) -> int:
        self._check_open()
        return self._file.fileno()

    def read(self, size: int | None = -1) -> bytes:
        return self._reader().read(size)

    def read1(self, size: int = -1) -> bytes:
        return self._reader().read1(size)

    def readline(self, size: int | None = -1) -> bytes:
        return self._reader().readline(size)

    def peek(self, size: int = -1) -> bytes:
        return self._reader().peek(size)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._reader().seek(offset, whence)

    def tell(self) -> int:
        self._check_open()
        return self._stream.tell()

    def write(self, data: Buffer) -> int:
        if not self.writable():
            raise io.UnsupportedOperation("the file is not open for writing")
        view = memoryview(data)
        return self._stream.write(view if view.c_contiguous else view.tobytes())


@overload
def open(filename: Source, mode: BinaryMode = "rb", **options: Unpack[FileOptions]) -> SlabikFile: ...
@overload
def open(
    filename: Source,
    mode: TextMode,
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **options: Unpack[FileOptions],
) -> io.TextIOWrapper: ...
def open(
    filename: Source,
    mode: str = "rb",
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **options: Unpack[FileOptions],
) -> SlabikFile | io.TextIOWrapper:
    """Open a .syl file in a binary mode, or in a text mode such as "rt"."""
    if "t" not in mode:
        if (encoding, errors, newline) != (None, None, None):
            raise ValueError("encoding, errors and newline are only for text modes")
        return SlabikFile(filename, mode, **options)
    if "b" in mode:
        raise ValueError(f"invalid mode: {mode!r}")
    file: Any = SlabikFile(filename, mode.replace("t", ""), **options)
    try:
        return io.TextIOWrapper(file, io.text_encoding(encoding), errors, newline)
    except BaseException:
        file.close()
        raise
