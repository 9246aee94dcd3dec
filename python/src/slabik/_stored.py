"""Files in any store that fsspec reaches. No path here is a pattern."""

from __future__ import annotations

import io
import os
from collections.abc import Mapping
from dataclasses import dataclass
from glob import has_magic
from typing import Any, TypeAlias

import fsspec

Url: TypeAlias = str | os.PathLike[str]

# This much is fetched at a time from a long range.
STEP = 8 << 20


@dataclass(frozen=True)
class StoredFile:
    """It can be sent to a worker."""

    store: fsspec.AbstractFileSystem
    path: str
    size: int
    # It was found there, and not named.
    is_in_folder: bool = False

    def read(self, start: int, end: int) -> bytes:
        end = min(end, self.size)
        data: bytes = self.store.cat_file(self.path, start=start, end=end) if start < end else b""
        if len(data) != max(end - start, 0):
            raise OSError(f"{self.path}: the file has changed since it was divided")
        return data


class RangeReader:
    """Fetches exactly what is read. The files that a store opens would read ahead, into another worker's split.

    A reader of the whole file does read ahead, since each request to a remote store takes long.
    """

    def __init__(self, file: StoredFile, *, is_whole: bool = False) -> None:
        self._file = file
        self._least_fetch = STEP if is_whole else 0
        self._position = 0
        self._fetched = b""
        self._fetched_from = 0

    def read(self, size: int) -> bytes:
        if not 0 <= self._position - self._fetched_from < len(self._fetched):
            self._fetched = self._file.read(self._position, self._position + max(size, self._least_fetch))
            self._fetched_from = self._position
        start = self._position - self._fetched_from
        data = self._fetched[start : start + size]
        self._position += len(data)
        return data

    def seek(self, offset: int, whence: int) -> None:
        self._position = offset + {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self._file.size}[whence]

    def tell(self) -> int:
        return self._position


def locate(url: Url, storage_options: Mapping[str, Any] | None) -> tuple[fsspec.AbstractFileSystem, str]:
    """The store of a URL, and the path in it."""
    store, path = fsspec.core.url_to_fs(os.fspath(url), **(storage_options or {}))
    return store, path


def move(store: fsspec.AbstractFileSystem, old: str, new: str) -> None:
    """fsspec's `mv` would take `s[1]/a` for a pattern, and move `s1/a`."""
    if not has_magic(old):
        store.mv(old, new)
        return
    try:
        store.cp_file(old, new)
    except NotImplementedError:
        # A store that cannot copy has a `mv` of its own, which renames.
        store.mv(old, new)
    else:
        store.rm_file(old)


def remove_folder(store: fsspec.AbstractFileSystem, folder: str) -> None:
    """Remove a folder that holds only files. fsspec's `rm` expands patterns too, but removes many files at once."""
    if not has_magic(folder):
        store.rm(folder, recursive=True)
        return
    for path in store.ls(folder, detail=False):
        store.rm_file(path)
    store.rmdir(folder)
