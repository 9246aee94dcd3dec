"""Dask bags with a partition for each split of some files, and compressing one file on many workers.

A `urlpath` is a path, a glob or a folder in any store that fsspec reaches, or a list of them.
A file that cannot be split, such as gzip or an archive, is one partition.
"""

from __future__ import annotations

import contextlib
import functools
import io
import os
import posixpath
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, BinaryIO, Unpack

import dask.bag
import fsspec
from fsspec.implementations.local import LocalFileSystem

from ._arguments import DecodeOptions, Options
from ._error import SlabikError
from ._lines import codec_for, line_splits
from ._listing import find
from ._native import Writer
from ._output import NewFile
from ._parts import Plan
from ._records import ErrorHandler, Handlers
from ._splits import record_splits, worker_options
from ._stored import StoredFile, Url, locate, move, remove_folder

__all__ = ["compress", "read_records", "read_text"]


@dataclass(frozen=True)
class _Items:
    """Those of one split, read only as they are needed. Unlike a generator, it can be sent to another worker."""

    read: Callable[[], Iterator[Any]]

    def __iter__(self) -> Iterator[Any]:
        return self.read()


def _bag(reads: Iterable[Callable[[], Iterator[Any]]]) -> dask.bag.Bag:
    bag: dask.bag.Bag = dask.bag.from_sequence([*map(_Items, reads)], partition_size=1).flatten()
    return bag


def read_records(
    urlpath: Url | Iterable[Url],
    name: str,
    *,
    split_size: int | None = None,
    encoding: str | None = None,
    on_error: ErrorHandler = None,
    storage_options: Mapping[str, Any] | None = None,
    **options: Unpack[DecodeOptions],
) -> dask.bag.Bag:
    """A bag of what `slabik.records` yields. A split has at least `split_size` bytes of the original, or one block."""
    settings = worker_options(options)
    splits = record_splits(find(urlpath, storage_options), name, split_size, encoding, settings)
    return _bag(functools.partial(split.records, settings, Handlers(on_error, on_error)) for split in splits)


def read_text(
    urlpath: Url | Iterable[Url],
    *,
    split_size: int | None = None,
    encoding: str = "utf-8",
    errors: str = "strict",
    storage_options: Mapping[str, Any] | None = None,
    **options: Unpack[DecodeOptions],
) -> dask.bag.Bag:
    """A bag of lines with their ends, as `dask.bag.read_text` gives."""
    settings, codec = worker_options(options), codec_for(encoding)
    splits = line_splits(find(urlpath, storage_options), split_size, codec, settings)
    return _bag(functools.partial(split.lines, settings, codec, errors, keeps_mark=True) for split in splits)


@contextlib.contextmanager
def _local_target(path: str, folder: str, source: StoredFile, lexicon: object) -> Iterator[BinaryIO]:
    """The file to write, which appears at `path` if nothing is raised. Makes the `folder` for its parts."""
    os.makedirs(os.path.dirname(path), exist_ok=True)
    local_source = source.path if isinstance(source.store, LocalFileSystem) else None
    with contextlib.closing(NewFile(path, replaces=True, lexicon=lexicon, source=local_source)) as target:
        os.mkdir(folder, 0o700)
        yield target.file
        target.commit(True)


@contextlib.contextmanager
def _remote_target(store: fsspec.AbstractFileSystem, path: str, folder: str, source: StoredFile) -> Iterator[BinaryIO]:
    """The same in any other store, which has its own rules on who may read."""
    if store == source.store and posixpath.normpath(path) == posixpath.normpath(source.path):
        raise SlabikError(f"{path}: the target is the source")
    if store.isdir(path):
        raise IsADirectoryError(path)
    store.makedirs(folder)
    with store.open(f"{folder}/whole", "wb") as file:
        yield file
    move(store, f"{folder}/whole", path)


def compress(
    source: Url,
    target: Url,
    level: int | None = None,
    *,
    part_size: int = 128 << 20,
    storage_options: Mapping[str, Any] | None = None,
    **options: Unpack[Options],
) -> None:
    """Compress `source` into the one file `target`, with a task for each `part_size` bytes.

    The workers must reach both. The target appears, in place of any that exists, only once it is whole.
    A local one is open to nobody who cannot read a local source.
    """
    if part_size <= 0:
        raise ValueError("part_size must be positive")
    keys = options.get("keys") or []
    settings = worker_options({**options, "level": level, "keys": [keys] if isinstance(keys, str) else list(keys)})
    # A wrong option is told before any task starts.
    Writer(io.BytesIO(), None, settings)

    source_store, source_path = locate(source, storage_options)
    store, path = locate(target, storage_options)
    file = StoredFile(source_store, source_path, source_store.size(source_path))
    plan = Plan(file, part_size, settings, store, f"{path.rpartition('/')[0]}/.slabik-{uuid.uuid4().hex}")
    if isinstance(store, LocalFileSystem):
        output = _local_target(path, plan.folder, file, options.get("lexicon"))
    else:
        output = _remote_target(store, path, plan.folder, file)
    try:
        with output as whole:
            plan.join(dask.bag.from_sequence(plan.starts(), partition_size=1).map(plan.compress_part).compute(), whole)
    finally:
        with contextlib.suppress(OSError):
            remove_folder(store, plan.folder)
