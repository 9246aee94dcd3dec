"""Files in any store that fsspec reaches."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import fsspec

Url: TypeAlias = str | os.PathLike[str]


@dataclass(frozen=True)
class StoredFile:
    """It can be sent to a worker."""

    store: fsspec.AbstractFileSystem
    path: str
    size: int

    def read(self, start: int, end: int) -> bytes:
        end = min(end, self.size)
        data: bytes = self.store.cat_file(self.path, start=start, end=end) if start < end else b""
        if len(data) != max(end - start, 0):
            raise OSError(f"{self.path}: the file has changed since it was divided")
        return data


class RangeReader:
    """Fetches exactly what is read. The files that a store opens would read ahead, into another worker's split."""

    def __init__(self, file: StoredFile) -> None:
        self._file = file
        self._position = 0

    def read(self, size: int) -> bytes:
        data = self._file.read(self._position, self._position + size)
        self._position += len(data)
        return data

    def seek(self, offset: int, whence: int) -> None:
        self._position = offset + {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self._file.size}[whence]

    def tell(self) -> int:
        return self._position


def _is_hidden(path: str) -> bool:
    """As Hadoop has it: this covers checksums, markers and unfinished output."""
    return path.rpartition("/")[2].startswith((".", "_"))


def find(urls: Url | Iterable[Url], storage_options: Mapping[str, Any] | None) -> list[StoredFile]:
    """The files that some paths, globs or folders name, in order. Each must name at least one."""
    files = []
    for url in [urls] if isinstance(urls, str | os.PathLike) else urls:
        store, path = fsspec.core.url_to_fs(os.fspath(url), **(storage_options or {}))
        if store.isfile(path):
            files.append(StoredFile(store, path, store.size(path)))
            continue
        listed = store.glob(path.rstrip("/") + "/*" if store.isdir(path) else path, detail=True)
        names = sorted(name for name, about in listed.items() if about["type"] != "directory" and not _is_hidden(name))
        if not names:
            raise FileNotFoundError(f"no file matches {os.fspath(url)}")
        files += [StoredFile(store, name, store.size(name)) for name in names]
    return files
