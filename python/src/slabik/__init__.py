"""Read and write .syl files, as the module lzma does .xz files, and get at their XML records.

`slabik.dask` and `slabik.spark` share a file among workers. They need the extras of those names.
"""

import importlib
import importlib.util
from types import ModuleType
from typing import TYPE_CHECKING

from ._codec import SlabikCompressor, SlabikDecompressor, compress, decompress
from ._error import SlabikError, SlabikWarning
from ._file import SlabikFile, open
from ._native import VERSION
from ._records import get, records
from ._text import split, stats

if TYPE_CHECKING:
    from . import dask as dask
    from . import spark as spark

__version__ = VERSION
__all__ = [
    "SlabikCompressor",
    "SlabikDecompressor",
    "SlabikError",
    "SlabikFile",
    "SlabikWarning",
    "compress",
    "decompress",
    "get",
    "open",
    "records",
    "split",
    "stats",
]


def __getattr__(name: str) -> ModuleType:
    if name not in ("dask", "spark"):
        raise AttributeError(f"module 'slabik' has no attribute {name!r}")
    try:
        return importlib.import_module(f"slabik.{name}")
    except ModuleNotFoundError as error:
        error.add_note(f"slabik.{name} needs: pip install 'slabik[{name}]'")
        raise


if importlib.util.find_spec("fsspec"):
    from . import _fsspec

    _fsspec.register()
