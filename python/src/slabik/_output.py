"""The one way in which the package writes a local file: as the command does (docs/usage.md, "Files")."""

from __future__ import annotations

import contextlib
import errno
import os
from typing import IO, BinaryIO, Protocol, cast

from ._arguments import FilePath, Source
from ._native import Output


class Target(Protocol):
    """Where compressed bytes go. What is closed without a commit is undone, as far as it can be."""

    file: BinaryIO

    def commit(self, is_whole: bool) -> None: ...
    def close(self) -> None: ...


class NewFile:
    """It appears at its path when it is committed, and replaces another file only if it is whole.

    It is no more open than `source`, and never takes the place of that or of a `lexicon` that is a path.
    """

    def __init__(self, path: FilePath, *, replaces: bool, lexicon: object, source: str | None = None) -> None:
        name = os.fsdecode(path)
        # A rename would not mind, but a file is made read-only to keep it.
        if replaces and os.path.isfile(name) and not os.access(name, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), name)
        lexicon_path = os.fspath(lexicon) if isinstance(lexicon, str | os.PathLike) else None
        self._output = Output(name, replaces, source, lexicon_path)
        self.file = cast(BinaryIO, self._output)

    def commit(self, is_whole: bool) -> None:
        self._output.commit(is_whole)

    def close(self) -> None:
        self._output.close()


class _Appended:
    """Without a commit it loses what was added, since a torn end would hide whatever is added later."""

    def __init__(self, path: FilePath) -> None:
        self.file: BinaryIO = open(path, "ab", buffering=0)
        self._old_length: int | None = os.fstat(self.file.fileno()).st_size

    def commit(self, is_whole: bool) -> None:
        self._old_length = None

    def close(self) -> None:
        # A pipe or a device cannot be cut.
        with self.file, contextlib.suppress(OSError):
            if self._old_length is not None:
                self.file.truncate(self._old_length)


class _Borrowed:
    """The caller's file object, which is left open."""

    def __init__(self, file: IO[bytes]) -> None:
        if not hasattr(file, "write"):
            raise TypeError("expected a path or a binary file object")
        self.file = cast(BinaryIO, file)

    def commit(self, is_whole: bool) -> None:
        pass

    def close(self) -> None:
        pass


def open_target(target: Source, mode: str, lexicon: object) -> Target:
    """`mode` is "w", "x" or "a"."""
    if not isinstance(target, str | bytes | os.PathLike):
        return _Borrowed(target)
    return _Appended(target) if mode == "a" else NewFile(target, replaces=mode == "w", lexicon=lexicon)
