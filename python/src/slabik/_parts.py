"""Compressing a file in parts that, joined, are one .syl file."""

from __future__ import annotations

import re
import shutil
import uuid
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, BinaryIO

import fsspec

from ._arguments import CHUNK
from ._native import Writer
from ._stored import STEP, StoredFile


@dataclass(frozen=True)
class Plan:
    """Every worker has the same, and so they agree on where their parts meet."""

    source: StoredFile
    part_size: int
    options: dict[str, Any]
    store: fsspec.AbstractFileSystem
    # Where the parts are kept until they are joined.
    folder: str

    def starts(self) -> range:
        return range(0, max(self.source.size, 1), self.part_size)

    def _boundary(self, near: int) -> int:
        """The next start of a record or a line, so that readers of one part need nothing of another."""
        if not 0 < near < self.source.size:
            return min(near, self.source.size)
        ahead = self.source.read(near, near + min(self.part_size, STEP))
        records = [re.escape(key.partition("/")[0].encode()) for key in self.options["keys"]]
        patterns = [rb"(?:\n|(?=<))(?=[ \t]*<%s[\s/>])" % name for name in records[:1]] + [rb"\n", rb">"]
        # Text with zeros is in a wide encoding, whose characters must stay whole.
        found = None if b"\0" in ahead else next(filter(None, (re.search(each, ahead) for each in patterns)), None)
        return near + found.end() if found else near

    def _new_path(self) -> str:
        """A task may run twice, even at the same time."""
        return f"{self.folder}/{uuid.uuid4().hex}"

    def compress_part(self, near: int) -> str:
        start, end, path = self._boundary(near), self._boundary(near + self.part_size), self._new_path()
        with self.store.open(path, "wb") as file:
            writer = Writer(file, None, self.options)
            for position in range(start, end, STEP):
                writer.write(self.source.read(position, min(position + STEP, end)))
            # Even a part of one block then gets the outline that splits are made from.
            writer.end_block()
            writer.finish()
        return path

    def join(self, parts: Iterable[str], whole: BinaryIO) -> None:
        for path in parts:
            with self.store.open(path, "rb") as part:
                shutil.copyfileobj(part, whole, CHUNK)
