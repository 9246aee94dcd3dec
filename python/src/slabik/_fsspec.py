"""Making .syl a compression that fsspec knows, in this process and in each one that is sent such a file."""

from __future__ import annotations

import copyreg
from collections.abc import Callable
from typing import Any

from fsspec.compression import register_compression
from fsspec.core import OpenFile

from ._file import SlabikFile

NAME = "slabik"


def _rebuild(make: Callable[..., OpenFile], *arguments: object) -> OpenFile:
    """To unpickle a reference to this function is to import the package, and so to register the compression."""
    return make(*arguments)


def _reduce(file: OpenFile) -> tuple[Any, ...]:
    make, arguments, *state = file.__reduce__()
    return (_rebuild, (make, *arguments), *state) if file.compression == NAME else (make, arguments, *state)


def register() -> None:
    register_compression(NAME, SlabikFile, "syl", force=True)
    # fsspec has no entry point for compressions, and pickles only a compression's name.
    copyreg.pickle(OpenFile, _reduce)
