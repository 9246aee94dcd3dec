import gzip
import os
import sys

import pytest
from pyspark.sql import SparkSession

import slabik


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    os.environ.update(PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP="127.0.0.1")
    settings = {
        "spark.ui.enabled": "false",
        "spark.driver.host": "127.0.0.1",
        "spark.sql.session.timeZone": "UTC",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
    }
    with SparkSession.builder.master("local[1]").config(map=settings).getOrCreate() as spark:
        slabik.spark.register(spark)
        yield spark


@pytest.fixture
def read(spark):
    return lambda **options: spark.read.format("slabik").options(**options)


@pytest.fixture
def both(spark, tmp_path):
    """The frames that this source and Spark's own XML reader make of some records."""

    def frames(records, schema=None, **options):
        path = tmp_path / "both.xml"
        path.write_text(f"\ufeff<d>{records}</d>", encoding="utf-8")
        options.update(rowTag="r", attributePrefix="@", valueTag="#text", inferSchema=False)
        return [spark.read.load(str(path), source, schema, **options) for source in ["slabik", "xml"]]

    return frames


def dictionaries(frame):
    return [row.asDict(True) for row in frame.collect()]


def test_records_under_an_inferred_schema(read, dump):
    pages = read(rowTag="page", splitSize=60_000).load(str(dump))
    assert pages.schema.simpleString() == "struct<@n:string,title:string,text:string,tag:array<struct<@k:string>>>"
    assert pages.rdd.getNumPartitions() > 3
    rows = pages.collect()
    assert [row.title for row in rows] == [f"Strana {number}" for number in range(2000)]
    assert rows[1].asDict(True) == {"@n": "1", "title": "Strana 1", "text": "řádek & další", "tag": [{"@k": "0"}]}


def test_records_under_a_given_schema(read, dump):
    pages = read(rowTag="page", splitSize=200_000).schema("`@n` long, tag array<struct<`@k`: int>>, other date")
    rows = pages.load([str(dump), str(dump)]).collect()
    assert (len(rows), rows[2].asDict(True)) == (4000, {"@n": 2, "tag": [{"@k": 0}, {"@k": 1}], "other": None})
    with pytest.raises(Exception, match="wiki.xml.syl: page/tag is repeated"):
        read(rowTag="page").schema("tag struct<`@k`: int>").load(str(dump)).collect()


def test_values_of_each_type(read, tmp_path):
    path = tmp_path / "a.xml"
    times = "<t>1970-01-01T00:01:00Z</t><t>1970-01-01T01:02:00+01:00</t><t>1970-01-01T00:03:00.000</t><t/>"
    path.write_text(f"<r><day>2024-02-29</day><new>true</new><price>1.5</price>{times}</r>")
    rows = read(rowTag="r").schema("day date, new boolean, price decimal(5,2), t array<timestamp>").load(str(path))
    row = rows.selectExpr("string(day)", "new", "string(price)", "transform(t, each -> unix_seconds(each))").first()
    assert tuple(row) == ("2024-02-29", True, "1.50", [60, 120, 180, None])
    with pytest.raises(Exception, match="a.xml: a value does not fit the schema"):
        read(rowTag="r").schema("new timestamp").load(str(path)).collect()


def test_lines(read, dump, wiki):
    assert [row.value for row in read(splitSize=100_000).load(str(dump)).collect()] == wiki.decode().splitlines()


def test_a_damaged_block_fails_its_task(read, damaged):
    path, message = damaged
    with pytest.raises(Exception, match=message):
        read(rowTag="page", mode="DROPMALFORMED").schema("title string").load(str(path)).count()


def test_a_bad_record_is_dropped_only_on_request(read, tmp_path):
    (tmp_path / "a.xml").write_text("<r>1</r><r>&</r>")
    (tmp_path / "empty.xml").touch()
    assert read(rowTag="r", mode="DROPMALFORMED").load(str(tmp_path)).count() == 1
    with pytest.raises(Exception, match="a.xml: the record at byte 8"):
        read(rowTag="r").load(str(tmp_path)).count()


NUMBERS = "5|+5|-5| 5 |05|5.0|.5|5.|1e3|1E+2|1,000.5|1.005|-1.005|٥|300|3000000000|1e40|NaN|-Infinity|| |x|null"
MOMENTS = (
    "2024-02-29| 2024-02-29 |2024-2-9|2024-02|2024|2024-02-30|2024-02-29T23|2024-02-29T1:2:3|2024-02-29 23:30:00|x|"
    "|2024-02-29T24:00:00|2024-02-29T23:30:00.123456789Z|2024-02-29T23:30:00-05:00|2024-02-29T23:30:00+0100"
    "|2024-02-29T23:30:00 UTC|2024-02-29T23:30:00 Europe/Prague|2024-02-29T23:30:00GMT+1|1709249400"
)
VALUES = {
    **dict.fromkeys(["tinyint", "int", "long", "decimal(8,2)"], NUMBERS + "|0x10|5x|1_000"),
    **dict.fromkeys(["float", "double"], NUMBERS),
    **dict.fromkeys(["date", "timestamp", "timestamp_ntz"], MOMENTS),
    "boolean": "true|TRUE| false |1|0|yes|t|2|",
    "string": " a ||a\r\nb\rc|&lt;",
}


def test_values_and_dropped_rows_are_those_of_sparks_xml_reader(both):
    cases = [(column, text) for column, texts in enumerate(VALUES.values()) for text in texts.split("|")]
    records = "".join(f"<r><n>{n}</n><c{column}>{text}</c{column}></r>" for n, (column, text) in enumerate(cases))
    schema = "n int, " + ", ".join(f"c{column} {kind}" for column, kind in enumerate(VALUES))
    value = f"coalesce({', '.join(f'string(c{column})' for column in range(len(VALUES)))})"
    ours, theirs = (
        {cases[n]: text for n, text in frame.selectExpr("n", value).collect()}
        for frame in both(records, schema, mode="DROPMALFORMED", timeZone="Europe/Prague")
    )
    assert ours == theirs and len(cases) / 3 < len(ours) < len(cases)


def test_names_and_empty_elements_are_as_in_sparks_xml_reader(both):
    records = '<r K="1"><a>1</a><A>2</A><Bb/><s><X>1</X></s></r><r k="2"><bB>2</bB><S/></r><r/>'
    for schema in [None, "`@k` int, A array<int>, bb string, S struct<x: int>"]:
        ours, theirs = map(dictionaries, both(records.replace("<S/>", "<S/>" * bool(schema)), schema))
        assert ours == theirs and len(ours) == 3


def test_names_keep_their_case_if_the_session_says_so(spark, both):
    try:
        spark.conf.set("spark.sql.caseSensitive", True)
        slabik.spark.register(spark)
        ours, theirs = map(dictionaries, both("<r><a>1</a><A>2</A></r>"))
        assert ours == theirs == [{"a": "1", "A": "2"}]
    finally:
        spark.conf.unset("spark.sql.caseSensitive")
        slabik.spark.register(spark)


def test_lines_are_those_of_sparks_text_reader(spark, read, tmp_path):
    mark = "\ufeff".encode()
    texts = [mark + b"a\r\nb\rc\n" + mark + b"d\xff\xe2\x82e\x0b\x0c\xc2\x85\n\n\0z", mark, mark + b"\n"]
    for number, text in enumerate(texts):
        (tmp_path / str(number)).write_bytes(text)
    ours = read(splitSize=7).load(str(tmp_path)).collect()
    assert sorted(ours) == sorted(spark.read.text(str(tmp_path)).collect()) and len(ours) == 7


def test_an_inferred_schema_drops_nothing_in_silence(read, tmp_path):
    path = tmp_path / "a.xml"
    path.write_text("<d><r><a>1</a></r><r><a>2</a><late>3</late></r></d>")
    with pytest.raises(Exception, match="a.xml: a record has r/late, .* sampleSize"):
        read(rowTag="r", sampleSize=1, mode="DROPMALFORMED").load(str(path)).collect()
    assert [row.late for row in read(rowTag="r", sampleSize="all").load(str(path)).collect()] == [None, "3"]


def test_other_compressors_and_misspelt_names(read, wiki, tmp_path):
    path = tmp_path / "wiki.xml.gz"
    path.write_bytes(gzip.compress(wiki))
    assert read(rowTag="page").load(str(path)).count() == 2000
    with pytest.raises(Exception, match="no element `pgae`.*`page`"):
        read(rowTag="pgae").load(str(path))
    with pytest.raises(Exception, match="no element `pgae`.*`page`"):
        read(rowTag="pgae", mode="DROPMALFORMED").schema("title string").load(str(path)).head()
