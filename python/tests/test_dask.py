import os
import signal
import time

import dask.bag
import fsspec
import pytest
from distributed import Client, LocalCluster

import slabik


@pytest.fixture(scope="module", autouse=True)
def client():
    options = dict(n_workers=2, threads_per_worker=1, processes=True, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        yield client


def test_each_record_comes_once_and_in_order(dump, wiki):
    dump.with_name("plain.xml").write_bytes(wiki)
    expected = list(slabik.records(dump, "page"))
    pages = slabik.dask.read_records(dump.parent / "*.syl", "page")
    assert pages.npartitions > 10 and pages.compute() == expected
    assert slabik.dask.read_records(dump.parent, "page", split_size=50_000).compute() == 2 * expected
    with pytest.raises(FileNotFoundError):
        slabik.dask.read_records(dump.parent / "*.gz", "page")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1250", "utf-16"])
def test_each_line_comes_once(prose, tmp_path, encoding):
    text, path = prose.decode() + "x" * 50_000 + "\nend", tmp_path / "a.syl"
    path.write_bytes(slabik.compress(text.encode(encoding), 1, block_size=20_000))
    lines = slabik.dask.read_text(path, encoding=encoding)
    assert lines.compute() == text.splitlines(keepends=True)
    assert (lines.npartitions > 10) == (encoding != "utf-16")


def test_a_damaged_block_fails_its_task(damaged):
    path, message = damaged
    for bag in [slabik.dask.read_records(path, "page"), slabik.dask.read_text(path)]:
        with pytest.raises(slabik.SlabikError, match=message):
            bag.count().compute()
        assert bag.to_delayed()[-1].compute()


def test_a_worker_fetches_only_its_own_split(prose, monkeypatch):
    store, fetched = fsspec.filesystem("memory"), []
    store.pipe("a.syl", slabik.compress(prose * 5, 1, block_size=100_000))
    parts = slabik.dask.read_text("memory://a.syl").to_delayed()
    fetch = type(store).cat_file
    monkeypatch.setattr(type(store), "cat_file", lambda *a, **k: fetched.append(fetch(*a, **k)) or fetched[-1])
    assert parts[5].compute(scheduler="synchronous")
    assert 0 < sum(map(len, fetched)) < 2.5 * store.size("a.syl") / len(parts)


def test_one_file_is_compressed_on_all_workers(wiki, tmp_path):
    source, target = tmp_path / "wiki.xml", tmp_path / "wiki.xml.syl"
    for data in [b"", wiki.decode().encode("utf-16"), wiki.replace(b"\n", b""), wiki]:
        source.write_bytes(data)
        slabik.dask.compress(source, target, 1, part_size=40_000, keys=["page/title"])
        assert slabik.decompress(target.read_bytes()) == data
    assert sorted(tmp_path.iterdir()) == [source, target]
    assert len(slabik.get(target, "page/title", "Strana 1234")) == 1
    pages = slabik.dask.read_records(target, "page", split_size=1)
    assert pages.npartitions > 5 and pages.count().compute() == 2000


def test_the_source_is_not_overwritten_under_any_name(tmp_path):
    source = tmp_path / "s" / "x.xml"
    source.parent.mkdir()
    source.write_bytes(b"<a/>")
    (tmp_path / "soft").symlink_to(source)
    (tmp_path / "hard").hardlink_to(source)
    (tmp_path / "folder").symlink_to(source.parent)
    for target in ["s/x.xml", "s/../s/x.xml", "soft", "hard", "folder/x.xml"]:
        with pytest.raises(slabik.SlabikError, match="the target is the source"):
            slabik.dask.compress(source, f"{tmp_path}/{target}")
    assert source.read_bytes() == b"<a/>" and list(source.parent.iterdir()) == [source]


def test_another_store_gets_the_same_file_and_keeps_its_source():
    store = fsspec.filesystem("memory")
    store.pipe("s/x.xml", b"<a/>")
    with pytest.raises(slabik.SlabikError, match="the target is the source"):
        slabik.dask.compress("memory://s/x.xml", "memory://s/../s/x.xml")
    with dask.config.set(scheduler="synchronous"):
        slabik.dask.compress("memory://s/x.xml", "memory://s/x.syl")
    assert slabik.decompress(store.cat("s/x.syl")) == b"<a/>" and len(store.ls("s")) == 2


def test_a_private_source_gives_private_parts_and_a_private_target(tmp_path, monkeypatch):
    source, target, modes = tmp_path / "secret", tmp_path / "secret.syl", []
    source.write_bytes(b"secret")
    source.chmod(0o600)
    join = slabik.dask.Plan.join

    def watched_join(*arguments):
        modes.extend(path.stat().st_mode & 0o077 for path in tmp_path.glob(".slabik-*"))
        join(*arguments)

    monkeypatch.setattr(slabik.dask.Plan, "join", watched_join)
    slabik.dask.compress(source, target)
    assert modes == [0, 0] and target.stat().st_mode & 0o777 == 0o600


def test_a_killed_worker_loses_and_repeats_nothing(dump, client):
    mark = dump.with_name("killed")

    def number(page):
        if page["@n"] == "1000" and not mark.exists():
            mark.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return int(page["@n"])

    (numbers,) = dask.compute(slabik.dask.read_records(dump, "page").map(number))
    assert mark.exists() and numbers == list(range(2000))
    client.wait_for_workers(2)


def test_dasks_own_reader_works_in_processes_that_never_imported_slabik(tmp_path, client):
    path = tmp_path / "n.txt.syl"
    path.write_bytes(slabik.compress(b"1\n2\n"))
    client.restart()
    assert not any(client.run(eval, "'slabik' in __import__('sys').modules").values())
    lines = dask.bag.read_text(path)
    assert lines.compute() == lines.compute(scheduler="processes", num_workers=1) == ["1\n", "2\n"]


def test_a_workers_warning_reaches_the_client(tmp_path, client):
    (tmp_path / "a.pdf").write_bytes(b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n")
    with pytest.warns(slabik.SlabikWarning, match="a.pdf.*skipped") as caught:
        assert slabik.dask.read_text(tmp_path).compute() == []
        # It travels apart from the result.
        deadline = time.monotonic() + 60
        while not caught and time.monotonic() < deadline:
            time.sleep(0.05)
