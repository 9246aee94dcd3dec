"""A .syl file as a file object."""

from __future__ import annotations

import contextlib
import functools
import io
from types import TracebackType
from typing import TYPE_CHECKING, Any, Literal, Unpack, overload

from ._arguments import FileOptions, Source, can_seek, name_of, native, open_source
from ._native import Reader, Writer
from ._output import open_target
from ._raw import RawReader, RawWriter

if TYPE_CHECKING:
    from typing_extensions import Buffer

BUFFER = 1 << 18

BinaryMode = Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"]
TextMode = Literal["rt", "wt", "xt", "at"]


class SlabikFile(io.BufferedIOBase):
    """The original of a .syl file, given by its path or as a binary file object, which is then left open.

    Reading can seek, and decodes only the blocks that it needs. Appending adds a further file, and joined files
    read as one. What is written is complete only once it is closed. A new file appears only then, and replaces
    an old one only if its `with` block raised nothing.
    """

    def __init__(self, filename: Source, mode: str = "r", **options: Unpack[FileOptions]) -> None:
        self._resources = contextlib.ExitStack()
        if mode not in ("r", "rb", "w", "wb", "x", "xb", "a", "ab"):
            raise ValueError(f"invalid mode: {mode!r}")
        self.mode = "rb" if mode[0] == "r" else "wb"
        self.name = name_of(filename)
        settings = native(options)
        self._raw: RawReader | RawWriter
        self._stream: io.BufferedReader[RawReader] | io.BufferedWriter
        with contextlib.ExitStack() as resources:
            if self.mode == "rb":
                self._file = resources.enter_context(open_source(filename))
                self._raw = reader = self._raw_reader(settings)
                self._stream = resources.enter_context(io.BufferedReader(reader, BUFFER))
            else:
                target = open_target(filename, mode[0], options.get("lexicon"))
                resources.callback(target.close)
                self._file = target.file
                self._raw = writer = RawWriter(Writer(self._file, self.name, settings), target)
                self._stream = resources.enter_context(io.BufferedWriter(writer, BUFFER))
                resources.callback(writer.close_if_failed)
            self._resources = resources.pop_all()

    def _raw_reader(self, settings: dict[str, Any]) -> RawReader:
        file, name = self._file, self.name
        seekable = functools.partial(Reader.seekable, file, name, settings, file.tell()) if can_seek(file) else None
        return RawReader(Reader.stream(file, name, settings), seekable)

    def close(self) -> None:
        with self._resources:
            super().close()

    def _note_exit(self, has_raised: bool) -> None:
        if has_raised and isinstance(self._raw, RawWriter):
            self._raw.is_whole = False

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self._note_exit(kind is not None)
        self.close()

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


class _TextFile(io.TextIOWrapper):
    """Tells its file of an exception, as `io.TextIOWrapper` does not."""

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        if isinstance(self.buffer, SlabikFile):
            self.buffer._note_exit(kind is not None)
        self.close()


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
        # A subclass checks more slowly whether it is closed, which reading by lines does for each.
        wrapper = io.TextIOWrapper if file.readable() else _TextFile
        return wrapper(file, io.text_encoding(encoding), errors, newline)
    except BaseException:
        file._note_exit(True)
        file.close()
        raise
