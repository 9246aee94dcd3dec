"""Numbers, booleans, dates and times from their text, in the forms of XML Schema and of Spark's XML reader.

Arrow converts a whole column of the plain forms. A parser reads any form, and raises ValueError for a bad value.
"""

from __future__ import annotations

import decimal
import functools
import re
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import pyarrow as pa
import pyarrow.compute as pc

from ._error import SlabikError

BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
INTEGER = re.compile(r"[+-]?\d+")
# A comma only parts thousands. Spark drops any, and so reads a decimal comma in 1,5 as 15.
NUMBER = re.compile(r"[+-]?((\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
NOT_FINITE = re.compile(r"[+-]?(inf|infinity|nan)", re.IGNORECASE)
OFFSET = re.compile(r"(?:UTC|GMT)?([+-])(\d\d?)(?::?([0-5]\d))?")
DATE = re.compile(r"(\d{4}-\d\d-\d\d)(Z|[+-]\d\d:\d\d)?")
MOMENT = re.compile(
    r"(\d{4})(?:-(\d\d?)(?:-(\d\d?)"
    r"(?:[T ](\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(?P<fraction>\d*))?)?)?)?"
    r" ?(?P<zone>[+-][\d:]+|Z|[A-Z][A-Za-z][\w/+:-]+)?)?)?"
)

# What Arrow may be given. By itself it would also take other forms, such as 0x10.
PLAIN_NUMBER = r"-?\d+(\.\d+)?"
PLAIN_DATE = r"[1-9]\d{3}-\d\d-\d\d"
PLAIN_TIME = PLAIN_DATE + r"([T ]\d\d:\d\d:\d\d(\.\d+)?)?"
PLAIN_ZONE = r"(Z|[+-]\d\d:\d\d)"


def parse_zone(name: str) -> tzinfo:
    """An offset such as +01:00, or a name such as Europe/Prague."""
    if name in ("Z", "UTC", "GMT"):
        return UTC
    if found := OFFSET.fullmatch(name):
        offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return timezone(-offset if found[1] == "-" else offset)
    try:
        return ZoneInfo(name)
    except (KeyError, OSError):
        raise ValueError(f"unknown time zone {name}") from None


def _boolean(text: str) -> bool:
    if text.lower() not in BOOLEANS:
        raise ValueError
    return BOOLEANS[text.lower()]


def _integer(bits: int, text: str) -> int:
    if not INTEGER.fullmatch(text) or not -(1 << bits - 1) <= int(text) < 1 << bits - 1:
        raise ValueError
    return int(text)


def _digits(text: str) -> str:
    if not NUMBER.fullmatch(text):
        raise ValueError
    return text.replace(",", "")


def _float(text: str) -> float:
    return float(text if NOT_FINITE.fullmatch(text) else _digits(text))


def _decimal(unit: decimal.Decimal, context: decimal.Context, text: str) -> decimal.Decimal:
    try:
        return decimal.Decimal(_digits(text)).quantize(unit, context=context)
    except decimal.InvalidOperation:
        raise ValueError from None


def _date(text: str) -> date:
    """The day as it is written, whatever its zone."""
    if not (found := DATE.fullmatch(text)):
        raise ValueError
    return date.fromisoformat(found[1])


def _moment(text: str) -> datetime:
    if not (found := MOMENT.fullmatch(text)):
        return datetime.fromisoformat(text)
    year, month, day = (int(part or 1) for part in found.group(1, 2, 3))
    hour, minute, second = (int(part or 0) for part in found.group(4, 5, 6))
    microsecond = int((found["fraction"] or "")[:6].ljust(6, "0"))
    zone = parse_zone(found["zone"]) if found["zone"] else None
    return datetime(year, month, day, hour, minute, second, microsecond, zone)


def _timestamp(default_zone: tzinfo, text: str) -> datetime:
    moment = _moment(text)
    return moment if moment.tzinfo else moment.replace(tzinfo=default_zone)


def _local_time(text: str) -> datetime:
    if (moment := _moment(text)).tzinfo:
        raise ValueError
    return moment


def parser(wanted: pa.DataType, zone: tzinfo) -> Callable[[str], object]:
    """The parser for a type that is no string. A time that names no zone is in `zone`."""
    if pa.types.is_boolean(wanted):
        return _boolean
    if pa.types.is_integer(wanted):
        return functools.partial(_integer, wanted.bit_width)
    if pa.types.is_floating(wanted):
        return _float
    if pa.types.is_decimal(wanted):
        context = decimal.Context(wanted.precision, decimal.ROUND_HALF_UP)
        return functools.partial(_decimal, decimal.Decimal(1).scaleb(-wanted.scale), context)
    if pa.types.is_date(wanted):
        return _date
    if pa.types.is_timestamp(wanted):
        return functools.partial(_timestamp, zone) if wanted.tz else _local_time
    if pa.types.is_binary(wanted):
        return str.encode
    raise SlabikError(f"a column cannot have the type {wanted}")


def _all(flags: pa.Array) -> bool:
    return bool(flags.false_count == 0)


def _all_match(texts: pa.Array, pattern: str) -> bool:
    return _all(pc.match_substring_regex(texts, f"^{pattern}$"))


def cast_plain(texts: pa.Array, wanted: pa.DataType, zone: tzinfo) -> pa.Array:
    """What `parser` would make of each of `texts`. Raises ValueError unless all have a plain form."""
    if pa.types.is_timestamp(wanted):
        if (wanted.tz is None or zone is UTC) and _all_match(texts, PLAIN_TIME):
            return texts.cast(pa.timestamp(wanted.unit)).cast(wanted)
        is_plain = _all_match(texts, PLAIN_TIME + PLAIN_ZONE)
    elif pa.types.is_date(wanted):
        is_plain = _all_match(texts, PLAIN_DATE)
    elif pa.types.is_integer(wanted) or pa.types.is_floating(wanted):
        # The first test is the cheaper, and most columns pass it.
        is_plain = _all(pc.ascii_is_decimal(texts)) or _all_match(texts, PLAIN_NUMBER)
    elif pa.types.is_decimal(wanted):
        # Arrow does not always notice that a long number overflows.
        is_plain = _all_match(texts, rf"-?\d{{0,{wanted.precision - wanted.scale}}}(\.\d{{0,{wanted.scale}}})?")
        is_plain = is_plain and _all_match(texts, PLAIN_NUMBER)
    else:
        is_plain = pa.types.is_boolean(wanted)
    if not is_plain:
        raise ValueError
    return texts.cast(wanted)
