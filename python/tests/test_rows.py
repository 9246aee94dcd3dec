"""The rows of the Spark source, in cases that need no session."""

from datetime import UTC, date, datetime
from decimal import Decimal

import pyarrow as pa
import pytest

import slabik
from slabik._rows import Rows, Rules
from slabik._schema import infer
from slabik._spark_options import Settings

INSTANT = pa.timestamp("us", tz="UTC")


def rows(schema, records, is_inferred=False, drops_malformed=False):
    rules = Rules(str.lower, UTC, is_inferred, drops_malformed)
    return Rows(pa.schema(schema), "r", rules).batch(records).to_pylist()


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        (pa.int8(), "-128", -128),
        (pa.int32(), "\t+5 ", 5),
        (pa.float64(), "-INF", float("-inf")),
        (pa.decimal128(4, 2), "12.5", Decimal("12.50")),
        (pa.decimal128(4, 2), "0.125", Decimal("0.13")),
        (pa.bool_(), "True", True),
        *[(pa.date32(), f"2024-02-29{zone}", date(2024, 2, 29)) for zone in ["", "Z", "+14:00", "-05:00"]],
        (INSTANT, "2024-02-29+01:00", datetime(2024, 2, 28, 23, tzinfo=UTC)),
        (INSTANT, "2024-02-29T12:00:00.5", datetime(2024, 2, 29, 12, 0, 0, 500_000, UTC)),
        (INSTANT, "2024-02-29T12:00:00-01:00", datetime(2024, 2, 29, 13, tzinfo=UTC)),
        (INSTANT, "20240229T120000", datetime(2024, 2, 29, 12, tzinfo=UTC)),
        (pa.binary(), "ů", "ů".encode()),
    ],
)
def test_a_value_does_not_depend_on_its_neighbours(kind, text, expected):
    schema = [("s", pa.struct([("v", pa.list_(kind))])), ("n", pa.int8())]
    for neighbour in ["1", "+1"]:
        first, second = rows(schema, [{"n": neighbour}, {"s": {"v": [text, None, {"@a": "", "#text": text}]}}])
        assert (first["s"], second["s"]) == (None, {"v": [expected, None, expected]})


@pytest.mark.parametrize(
    ("kind", "value"),
    [
        *[(pa.int8(), value) for value in ["128", "0x10", "1.0", ["1", "2"]]],
        *[(pa.float64(), value) for value in ["1,5", "0,125", "5x", "1_0"]],
        *[(pa.decimal128(4, 2), value) for value in ["100", "99.999", str(1 << 128), "1e99999999999999999999"]],
        (pa.date32(), "2023-02-29"),
        (INSTANT, "2024-02-29T12:00:00 Europe/Brno"),
        (pa.timestamp("us"), "2024-02-29T12:00:00Z"),
    ],
)
def test_a_bad_value_fails_or_drops_its_row(kind, value):
    with pytest.raises(slabik.SlabikError, match="r/v is"):
        rows([("v", kind)], [{"v": value}])
    assert rows([("v", kind)], [{"v": value}, {}], drops_malformed=True) == [{"v": None}]


@pytest.mark.parametrize(
    ("late", "message"),
    [
        ({"@b": ""}, "has r/@b"),
        ({"b": None}, "has r/b"),
        ({"s": {"x": "1", "#content": "1"}}, "has r/s/#content"),
        ({"s": "text"}, "has r/s/#text"),
        ({"s": [None, None]}, "r/s is repeated"),
    ],
)
def test_only_a_given_schema_leaves_a_field_out(late, message):
    schema = infer([{"s": {"x": "1"}}], str.lower)
    with pytest.raises(slabik.SlabikError, match=f"{message}, .* sampleSize"):
        rows(schema, [late], is_inferred=True, drops_malformed=True)
    assert len(rows(schema, [late, late], drops_malformed=True)) == (0 if "repeated" in message else 2)


def test_no_option_is_ignored_in_silence():
    with pytest.warns(slabik.SlabikWarning, match="options: row_tag, valuetag$"):
        Settings({"path": "a", "row_tag": "r", "valueTag": "_VALUE", "recursiveFileLookup": "True"}, False)
    with pytest.raises(slabik.SlabikError, match="splitSize takes a whole number"):
        Settings({"path": "a", "splitSize": "4M"}, False)
