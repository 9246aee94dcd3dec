import os
import sys

import pytest
from pyspark.sql import SparkSession

import slabik


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    os.environ.update(PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP="127.0.0.1")
    settings = {
        "spark.ui.enabled": "false",
        "spark.driver.host": "127.0.0.1",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
    }
    with SparkSession.builder.master("local[2]").config(map=settings).getOrCreate() as spark:
        slabik.spark.register(spark)
        yield lambda **options: spark.read.format("slabik").options(**options)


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
