"""The original of a .syl file as an unbuffered stream."""

from __future__ import annotations

import io
from collections.abc import Callable
from typing import TYPE_CHECKING

from ._arguments import CHUNK, byte_view
from ._native import Lines, Reader, Writer
from ._output import Target

if TYPE_CHECKING:
    from typing_extensions import Buffer


class RawReader(io.RawIOBase):
    """Reads straight through, on all cores, until it has to seek. Then `open_seekable` gives it another reader."""

    def __init__(self, reader: Reader | Lines, open_seekable: Callable[[], Reader] | None = None) -> None:
        self._reader = reader
        self._open_seekable = open_seekable
        self._has_sought = False
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._open_seekable is not None

    def tell(self) -> int:
        return self._position

    def _read(self, size: int) -> bytes:
        # After a failure, a seek starts afresh.
        has_sought, self._has_sought = self._has_sought, False
        chunk = self._reader.read(min(size, CHUNK))
        if chunk is None:
            raise BlockingIOError("the file has no data ready")
        self._has_sought = has_sought
        self._position += len(chunk)
        return chunk

    def readinto(self, buffer: Buffer) -> int:
        view = byte_view(buffer)
        chunk = self._read(len(view))
        view[: len(chunk)] = chunk
        return len(chunk)

    def readall(self) -> bytes:
        original = io.BytesIO()
        while chunk := self._read(CHUNK):
            original.write(chunk)
        return original.getvalue()

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if self._open_seekable is None:
            raise io.UnsupportedOperation("the underlying file cannot seek")
        if whence not in (io.SEEK_SET, io.SEEK_CUR, io.SEEK_END):
            raise ValueError(f"invalid whence: {whence}")
        if whence == io.SEEK_CUR:
            offset += self._position
        if whence != io.SEEK_END and offset == self._position:
            return offset
        if not (self._has_sought and isinstance(self._reader, Reader)):
            self._reader = self._open_seekable()
        self._has_sought = False
        if whence == io.SEEK_END:
            offset += self._reader.seek_to_end()
        self._position = self._reader.seek(max(offset, 0))
        self._has_sought = True
        return self._position


class RawWriter(io.RawIOBase):
    """Ends and commits the .syl file when it is closed, unless a write has failed: it must then not look whole."""

    def __init__(self, writer: Writer, target: Target) -> None:
        self._writer = writer
        self._target = target
        self._position = 0
        # Whether the caller got to write all that it meant to.
        self.is_whole = True

    def writable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def write(self, data: Buffer) -> int:
        chunk = bytes(byte_view(data)[:CHUNK])
        self._writer.write(chunk)
        self._position += len(chunk)
        return len(chunk)

    def close_if_failed(self) -> None:
        """Then a buffer above it tries no further write, whose error would hide the first one."""
        if self._writer.has_failed():
            self.close()

    def close(self) -> None:
        if not self.closed:
            super().close()
            if not self._writer.has_failed():
                self._writer.finish()
                self._target.commit(self.is_whole)
