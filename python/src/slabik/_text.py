"""The symbols of a text, and the figures of its alphabet."""

from __future__ import annotations

import io
import json
import os
import sys
import warnings
from collections.abc import Iterable
from typing import IO, TYPE_CHECKING, Any, Unpack, overload

from ._arguments import DecodeOptions, byte_view, can_seek, name_of, native, open_source
from ._error import SlabikError
from ._native import Survey, symbols
from ._notes import warn

if TYPE_CHECKING:
    from typing_extensions import Buffer

# No system takes a longer path.
MAX_PATH = 4096


@overload
def split(text: str, unit: str = ..., lang: str | None = ..., *, cut: str = ...) -> list[str]: ...
@overload
def split(text: Buffer, unit: str = ..., lang: str | None = ..., *, cut: str = ...) -> list[bytes]: ...
def split(
    text: str | Buffer, unit: str = "syllable", lang: str | None = None, *, cut: str = "middle-left"
) -> list[str] | list[bytes]:
    """Cut `text` into symbols that, joined, give it back. The language is detected unless `lang` names it."""
    if not isinstance(text, str):
        return symbols(bytes(byte_view(text)), False, unit, lang, cut)
    if unit == "byte":
        raise SlabikError("a string has no bytes; encode it first")
    return symbols(text.encode(), True, unit, lang, cut)


def _add(survey: Survey, text: str | Buffer | os.PathLike[str] | IO[bytes]) -> None:
    source: Any = text
    if isinstance(text, str):
        if len(text) < MAX_PATH and os.path.isfile(text):
            warnings.warn(f"{text!r} is taken as the text itself; pass a Path to read that file", stacklevel=3)
        source = io.BytesIO(text.encode())
    elif not isinstance(text, os.PathLike) and not hasattr(text, "read"):
        source = io.BytesIO(byte_view(source))
    with open_source(source) as file:
        for note in survey.add(file, name_of(source), can_seek(file)):
            warn(note)


def stats(
    *texts: str | Buffer | os.PathLike[str] | IO[bytes],
    unit: str | Iterable[str] | None = None,
    lang: str | None = None,
    cut: str | None = None,
    markup: str | None = None,
    encoding: str | None = None,
    compress: bool = False,
    top: int = 20,
    **options: Unpack[DecodeOptions],
) -> dict[str, Any]:
    """Return what `slabik --stats --format json` reports on `texts` together.

    A string or a buffer is the text itself. A Path or a file object is read, and may be compressed, an archive
    or an office document. Each unit lists its `top` symbols, or all if that is 0.
    """
    settings = dict(unit=unit, lang=lang, cut=cut, markup=markup, encoding=encoding, compress=compress)
    survey = Survey(settings, native(options))
    for text in texts:
        _add(survey, text)
    report: dict[str, Any] = json.loads(survey.finish(top or sys.maxsize))
    return report
