"""Compressing and decompressing what is in memory, at once or piece by piece."""

from __future__ import annotations

import io
import threading
from typing import TYPE_CHECKING, Unpack

from ._arguments import CHUNK, DecodeOptions, Options, byte_view, chunks, native
from ._native import Reader, Writer

if TYPE_CHECKING:
    from typing_extensions import Buffer


def compress(data: Buffer, level: int | None = None, **options: Unpack[Options]) -> bytes:
    """Return `data` as a .syl file. `level` is from 1, the fastest, to 9, the smallest."""
    compressor = SlabikCompressor(level, **options)
    return compressor.compress(data) + compressor.flush()


def decompress(data: Buffer, **options: Unpack[DecodeOptions]) -> bytes:
    """Return the original of one or more joined .syl files."""
    reader = Reader.stream(io.BytesIO(data), None, native(options))
    original = io.BytesIO()
    while chunk := reader.read(CHUNK):
        original.write(chunk)
    return original.getvalue()


class SlabikCompressor:
    """Compresses data that comes in pieces. What its calls return, joined, is one .syl file."""

    def __init__(self, level: int | None = None, **options: Unpack[Options]) -> None:
        self._output = io.BytesIO()
        self._writer: Writer | None = Writer(self._output, None, native({**options, "level": level}))
        self._lock = threading.Lock()

    def compress(self, data: Buffer) -> bytes:
        """Take `data` in, and return the output that is ready. Most calls have none."""
        with self._lock:
            writer = self._unfinished()
            for chunk in chunks(data):
                writer.write(chunk)
            return self._take_output()

    def flush(self) -> bytes:
        """End the file, and return the rest of it."""
        with self._lock:
            self._unfinished().finish()
            self._writer = None
            return self._take_output()

    def _unfinished(self) -> Writer:
        if self._writer is None:
            raise ValueError("the compressor has been flushed")
        return self._writer

    def _take_output(self) -> bytes:
        output = self._output.getvalue()
        self._output.seek(0)
        self._output.truncate()
        return output


class _Input:
    """What a decompressor has been given, as a file that reads None until there is more."""

    def __init__(self) -> None:
        self.unread = bytearray()
        # The decoder may not use all of its last read.
        self._last = b""
        self._position = 0

    def read(self, size: int) -> bytes | None:
        if not self.unread:
            return None
        self._last = bytes(self.unread[:size])
        del self.unread[:size]
        self._position += len(self._last)
        return self._last

    def after(self, position: int) -> bytes:
        return self._last[len(self._last) - (self._position - position) :] + self.unread


class SlabikDecompressor:
    """Decompresses one .syl file that comes in pieces. What follows it is left in `unused_data`.

    It has one thread unless `threads` is given, since more would hold a block back until the next has come.
    """

    def __init__(self, **options: Unpack[DecodeOptions]) -> None:
        self.eof = False
        self.needs_input = True
        self.unused_data = b""
        self._input = _Input()
        self._reader = Reader.frame(self._input, native({"threads": 1, **options}))
        self._output = bytearray()
        self._lock = threading.Lock()

    def decompress(self, data: Buffer, max_length: int = -1) -> bytes:
        """Take `data` in, and return what can be decoded, up to `max_length` bytes if that is not negative."""
        with self._lock:
            if self.eof:
                raise EOFError("the end of the file has been reached")
            self._input.unread += byte_view(data)
            chunk: bytes | None = None
            # A byte beyond the limit tells that no input is needed yet.
            while max_length < 0 or len(self._output) <= max_length:
                if not (chunk := self._reader.read(CHUNK)):
                    break
                self._output += chunk
            length = len(self._output) if max_length < 0 else max_length
            output = bytes(self._output[:length])
            del self._output[:length]
            self.eof = chunk == b""
            self.needs_input = not self.eof and not self._output
            if self.eof:
                self.unused_data = self._input.after(self._reader.compressed_position())
            return output
