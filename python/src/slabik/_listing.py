"""The files that paths, folders and globs name."""

from __future__ import annotations

import fnmatch
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from glob import has_magic
from typing import Any

import fsspec
from fsspec.implementations.local import LocalFileSystem

from ._stored import StoredFile, Url, locate

# A set in brackets, whose first member may be a bracket.
SET = re.compile(r"\[([!^]?)(.[^\]]*\])")


def _is_hidden(name: str) -> bool:
    """As in Spark: checksums, markers and unfinished output are hidden, but a partition such as `_a=1` is not."""
    return name.startswith(".") or (name.startswith("_") and "=" not in name) or name.endswith("._COPYING_")


def _matches(name: str, pattern: str) -> bool:
    """As in a shell, a hidden name matches only a pattern that spells out how it starts."""
    if _is_hidden(name) and not pattern.startswith((".", "_")):
        return False
    # fnmatch negates a set only by `!`.
    return fnmatch.fnmatchcase(name, SET.sub(lambda found: ("[!" if found[1] else "[") + found[2], pattern))


class _Search:
    """Expands one glob, a level at a time, so that no hidden folder is ever listed."""

    def __init__(self, store: fsspec.AbstractFileSystem, pattern: str) -> None:
        self._store = store
        self._parts = pattern.split("/")
        # Each real folder is entered once for each part. That ends a loop of links.
        self._entered: set[tuple[str, int]] = set()

    def _real(self, folder: str) -> str:
        return os.path.realpath(folder) if isinstance(self._store, LocalFileSystem) else folder

    def _entries(self, folder: str, number: int) -> Iterator[tuple[str, dict[str, Any]]]:
        """The name and details of all that is in `folder`, unless it was already listed for the part `number`."""
        real = self._real(folder)
        if (real, number) in self._entered:
            return
        self._entered.add((real, number))
        listing = self._store.ls(folder, detail=True)
        for about in sorted(listing, key=lambda about: (bool(about.get("islink")), about["name"])):
            path = about["name"].rstrip("/")
            # An object store may list a folder's marker as a member of it.
            if path != folder.rstrip("/"):
                yield path.rpartition("/")[2], {**about, "name": path}

    def _followed(self, about: dict[str, Any]) -> dict[str, Any]:
        """The details of a link's target. A broken link raises, since it may stand for data."""
        is_link = about.get("islink") or about["type"] == "link"
        return {**self._store.info(about["name"]), "name": about["name"]} if is_link else about

    def _steps(self, folder: str, number: int) -> Iterator[tuple[dict[str, Any], int]]:
        """What matches the part `number` in `folder`, each with the number of the part that applies within it."""
        # After the last part, a folder is read whole.
        part = self._parts[number] if number < len(self._parts) else "**"
        literal = f"{folder.rstrip('/')}/{part}" if folder else part
        if part == "**":
            takes_files = number + 1 >= len(self._parts)
            if not takes_files:
                yield {"name": folder, "type": "directory"}, number + 1
            for name, about in self._entries(folder, number):
                if not _is_hidden(name) and (takes_files or self._is_folder(about)):
                    yield about, len(self._parts) if takes_files else number
        elif self._store.exists(literal):
            yield {**self._store.info(literal), "name": literal}, number + 1
        elif has_magic(part):
            yield from ((about, number + 1) for name, about in self._entries(folder, number) if _matches(name, part))

    def _is_folder(self, about: dict[str, Any]) -> bool:
        return bool(about["type"] == "directory" or (about["type"] != "file" and self._store.isdir(about["name"])))

    def files(self) -> list[StoredFile]:
        is_folder = self._store.isdir("/".join(self._parts))
        # The start has no wildcards. Its own parents may be closed to listing, as buckets often are.
        plain = next((n for n, part in enumerate(self._parts) if has_magic(part) and not is_folder), len(self._parts))
        start = "/".join(self._parts[:plain]) or self._store.root_marker
        pending = [(start, plain)] if is_folder or not start or self._store.isdir(start) else []
        found: dict[tuple[str, str], StoredFile] = {}
        # The list grows as it is walked. A folder's shortest path comes first, and is the one that is read.
        for folder, number in pending:
            real = self._real(folder)
            for entry, following in self._steps(folder, number):
                if self._is_folder(entry):
                    pending.append((entry["name"], following))
                elif following == len(self._parts) and (about := self._followed(entry))["type"] != "other":
                    # Some stores, such as HTTP, list no sizes.
                    size = about["size"] or self._store.size(about["name"])
                    file = StoredFile(self._store, about["name"], size, is_in_folder=True)
                    found.setdefault((real, file.path.rpartition("/")[2]), file)
        return sorted(found.values(), key=lambda file: file.path)


def find(urls: Url | Iterable[Url], storage_options: Mapping[str, Any] | None) -> list[StoredFile]:
    """The files that some paths, globs or folders name, in order. Each must name at least one."""
    files = []
    for url in [urls] if isinstance(urls, str | os.PathLike) else urls:
        store, path = locate(url, storage_options)
        if store.isfile(path):
            files.append(StoredFile(store, path, store.size(path)))
        elif found := _Search(store, path.rstrip("/")).files():
            files += found
        else:
            raise FileNotFoundError(f"no file matches {os.fspath(url)}")
    return files
