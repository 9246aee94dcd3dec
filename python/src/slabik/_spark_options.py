"""The options of a read in Spark."""

from __future__ import annotations

import json
from collections.abc import Mapping

from ._error import SlabikError
from ._notes import warn
from ._schema import TEXT
from ._splits import worker_options
from ._values import parse_zone

DEFAULT_SAMPLE = 10_000
# Options of Spark's own readers, with the values that describe what this one always does.
IMPLIED = {"attributeprefix": "@", "inferschema": "false", "recursivefilelookup": "true", "valuetag": TEXT}


class Settings:
    """The names of options may be in any case."""

    def __init__(self, options: Mapping[str, str], session_is_case_sensitive: bool) -> None:
        # Each option is taken out as it is read, so that the unknown ones remain.
        left = {name.lower(): value for name, value in options.items()}

        def number(name: str) -> int | None:
            text = left.pop(name.lower(), None)
            if text is not None and not text.isdecimal():
                raise SlabikError(f"the option {name} takes a whole number, not {text!r}")
            return None if text is None else int(text)

        def choice(name: str, default: str, *choices: str) -> str:
            chosen = left.pop(name.lower(), default).upper()
            if chosen not in choices:
                raise SlabikError(f"unknown {name} {chosen}; choose from {', '.join(choices)}")
            return chosen

        path = left.pop("path", None)
        self.paths = json.loads(left.pop("paths", "[]")) or [path]
        if None in self.paths:
            raise SlabikError("load() needs a path")
        self.storage_options = json.loads(left.pop("storageoptions", "{}"))
        self.row_tag = left.pop("rowtag", None)
        self.encoding = left.pop("encoding", left.pop("charset", None))
        self.split_size = number("splitSize")
        self.decoding = worker_options({"memory_limit": number("memoryLimit"), "lexicon": left.pop("lexicon", None)})
        self.drops_malformed = choice("mode", "FAILFAST", "FAILFAST", "DROPMALFORMED") == "DROPMALFORMED"
        is_case_sensitive = choice("caseSensitive", str(session_is_case_sensitive), "TRUE", "FALSE") == "TRUE"
        self.fold = str if is_case_sensitive else str.lower
        self.zone = parse_zone(left.pop("timezone", "UTC"))
        # None stands for all records.
        self.sample_size: int | None = None
        if left.get("samplesize", "").lower() == "all":
            del left["samplesize"]
        else:
            self.sample_size = number("sampleSize") or DEFAULT_SAMPLE

        # Spark and its platforms add options of their own, so an unknown one is no error.
        if unknown := [name for name, value in left.items() if IMPLIED.get(name) != value.lower()]:
            warn(f"slabik ignores these options: {', '.join(unknown)}")
