"""The package's speed beside the command, bz2 with iterparse, and Spark's own reader: see docs/benchmarks.md.

usage: python python/benchmark.py COMMAND CORPUS [codec] [records] [dask] [spark]
"""

import bz2
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from xml.etree.ElementTree import iterparse

import slabik


def least_seconds(rounds: int, *works: Callable[[], object]) -> list[float]:
    """The works take turns, so that a passing load slows none of them alone."""

    def seconds(work: Callable[[], object]) -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    turns = [[seconds(work) for work in works] for _ in range(rounds)]
    return [min(column) for column in zip(*turns, strict=True)]


def count_records(path: Path, name: str) -> int:
    return sum(1 for _ in slabik.records(path, name))


def count_by_iterparse(path: Path, name: str) -> int:
    count = 0
    with bz2.open(path) as file:
        for _, element in iterparse(file):
            if element.tag.rpartition("}")[2] == name:
                count += 1
                element.clear()
    return count


class Benchmark:
    def __init__(self, command: str, corpus: Path, scratch: Path) -> None:
        self.command, self.corpus, self.scratch = command, corpus, scratch

    def codec(self) -> None:
        text = (self.corpus / "prose/cs-novels.txt").read_bytes()[:10_000_000]
        ways: dict[str, Callable[[bytes], bytes]] = {"-c": slabik.compress, "-dc": slabik.decompress}
        for (flag, work), data in zip(ways.items(), [text, slabik.compress(text)], strict=True):
            path = self.scratch / "input"
            path.write_bytes(data)
            run = partial(subprocess.run, [self.command, flag, path], stdout=subprocess.DEVNULL, check=True)
            own, command = least_seconds(15, partial(work, data), run)
            print(f"{work.__name__}: {own:.3f} s, {command / own:.2f} of the command's speed")

    def records(self) -> None:
        packed, bzip2 = self.scratch / "a.syl", self.scratch / "a.bz2"
        for file, name in [("enwiki.xml", "page"), ("bayreuth.osm", "node")]:
            data = (self.corpus / "xml" / file).read_bytes()
            packed.write_bytes(slabik.compress(data))
            bzip2.write_bytes(bz2.compress(data))
            works = partial(count_records, packed, name), partial(count_by_iterparse, bzip2, name)
            assert works[0]() == works[1]()
            own, theirs = least_seconds(8, *works)
            print(f"records of {file}: {own:.3f} s, {theirs / own:.2f} times the speed of bz2 and iterparse")

    @cached_property
    def wiki(self) -> Path:
        """1 GB of copies of the pages of enwiki.xml. Its blocks are too small to hold a page twice."""
        data, path = (self.corpus / "xml/enwiki.xml").read_bytes(), self.scratch / "wiki.xml"
        pages = data[data.index(b"<page>") : data.rindex(b"</page>")] + b"</page>\n"
        with path.open("wb") as file:
            file.writelines([b"<mediawiki>\n", *[pages] * (10**9 // len(pages) + 1), b"</mediawiki>\n"])
        subprocess.run([self.command, "-B", "4M", path], check=True)
        return path

    def dask(self) -> None:
        from distributed import Client

        counts, seconds, path = set(), [], f"{self.wiki}.syl"

        def count() -> None:
            counts.add(slabik.dask.read_records(path, "page").count().compute())

        for workers in (1, 2):
            with Client(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"):
                seconds += least_seconds(2, count)
        assert len(counts) == 1
        print(f"Dask: {seconds[1]:.1f} s with two workers, {seconds[0] / seconds[1]:.2f} times the speed of one")

    def spark(self) -> None:
        from pyspark.sql import SparkSession

        subprocess.run(["lbzip2", "-k", self.wiki], check=True)
        os.environ.update(PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP="127.0.0.1")
        with SparkSession.builder.master("local[2]").config("spark.ui.enabled", "false").getOrCreate() as spark:
            slabik.spark.register(spark)
            counts = set()

            def count(source: str, path: str) -> int:
                reader = spark.read.format(source).option("rowTag", "page").schema("title string, id long")
                return reader.load(path).count()

            # Whichever came first would pay for starting Spark up.
            small = str(self.corpus / "xml/enwiki.xml")
            assert count("slabik", small) == count("xml", small)
            own, theirs = least_seconds(
                1,
                lambda: counts.add(count("slabik", f"{self.wiki}.syl")),
                lambda: counts.add(count("xml", f"{self.wiki}.bz2")),
            )
        assert len(counts) == 1
        print(f"Spark: {own:.1f} s, {theirs / own:.2f} times the speed of its XML reader on bzip2")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(sys.argv[1], Path(sys.argv[2]), Path(folder))
        for section in sys.argv[3:] or ["codec", "records", "dask", "spark"]:
            getattr(benchmark, section)()
