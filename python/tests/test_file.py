import io
import random
import resource

import fsspec
import pandas
import pytest

import slabik


def test_text_is_written_appended_and_read(tmp_path):
    path = tmp_path / "kniha.txt.syl"
    for mode, line in [("xt", "Dobrý den.\n"), ("at", "Příliš pozdě.\n")]:
        with slabik.open(path, mode, encoding="utf-8") as file:
            file.write(line)
    with pytest.raises(FileExistsError):
        slabik.open(path, "x")
    with pytest.raises(slabik.SlabikError):
        slabik.open(path, "w", level=0)
    with slabik.open(str(path), "rt", encoding="utf-8") as file:
        assert list(file) == ["Dobrý den.\n", "Příliš pozdě.\n"]


@pytest.mark.parametrize("mode, data", [("wb", b"new"), ("wt", "new")])
def test_only_a_whole_file_replaces_an_old_one(tmp_path, monkeypatch, mode, data):
    path = tmp_path / "a.syl"
    path.write_bytes(b"old")
    path.chmod(0o600)
    with pytest.raises(KeyError), slabik.open(path, mode) as file:
        file.write(data)
        raise KeyError
    with pytest.raises(LookupError):
        slabik.open(path, "wt", encoding="no such")
    assert path.read_bytes() == b"old"

    monkeypatch.chdir(tmp_path)
    with slabik.open("a.syl", mode) as file:
        file.write(data)
        monkeypatch.chdir(tmp_path.parent)
        assert path.read_bytes() == b"old"
    assert slabik.decompress(path.read_bytes()) == b"new" and path.stat().st_mode & 0o777 == 0o600
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("mode", ["w", "a"])
def test_a_full_disk_leaves_the_old_file(tmp_path, mode):
    path, old = tmp_path / "a.syl", slabik.compress(b"old")
    path.write_bytes(old)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, limits[1]))
    try:
        with pytest.raises(OSError, match="too large"), slabik.open(path, mode) as file:
            file.write(random.Random(1).randbytes(100_000))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert path.read_bytes() == old and list(tmp_path.iterdir()) == [path]


def test_a_bad_path_raises_what_open_does(tmp_path):
    for path, kind in [(tmp_path, IsADirectoryError), (tmp_path / "no" / "a.syl", FileNotFoundError)]:
        with pytest.raises(kind) as raised:
            slabik.open(path, "w")
        assert raised.value.filename == str(path)


def test_seeks_as_a_plain_file_does(prose):
    outer = io.BytesIO(b"header" + slabik.compress(prose, 1, block_size=30_000))
    outer.seek(6)
    choose, plain = random.Random(2), io.BytesIO(prose)
    with slabik.SlabikFile(outer) as file:
        for _ in range(60):
            size = choose.choice([0, 1, 100, 70_000])
            assert (file.read(size), file.readline()) == (plain.read(size), plain.readline())
            target = choose.randrange(len(prose))
            whence = choose.randrange(3)
            offset = target - [0, plain.tell(), len(prose)][whence]
            assert file.seek(offset, whence) == plain.seek(offset, whence) == file.tell()
        assert file.read() == plain.read()
    assert not outer.closed


class Pipe(io.RawIOBase):
    """It cannot seek, and takes and gives little at a time."""

    def __init__(self, room=None):
        self.data, self.room = bytearray(), room

    def write(self, data):
        if self.room is not None and len(self.data) > self.room:
            self.room = None
            raise OSError("the disk is full")
        self.data += data[:1000]
        return len(data[:1000])

    def read(self, size):
        piece = bytes(self.data[: min(size, 999)])
        del self.data[: len(piece)]
        return piece


def test_a_pipe_works_both_ways(prose):
    pipe = Pipe()
    with slabik.open(pipe, "wb", level=1, block_size=30_000) as file:
        assert file.write(memoryview(prose)) == file.tell() == len(prose)
    with slabik.open(pipe) as file:
        assert not file.seekable() and file.read() == prose


def test_a_failed_write_leaves_a_file_that_does_not_look_whole(prose):
    pipe = Pipe(room=20_000)
    with pytest.raises(OSError, match="disk is full"), slabik.open(pipe, "wb", level=1, block_size=30_000) as file:
        file.writelines(prose.splitlines() * 3)
    with pytest.raises(slabik.SlabikError, match="truncated"):
        slabik.decompress(pipe.data)


def test_damage_is_named_and_can_be_sought_past(damaged, wiki):
    path, message = damaged
    with slabik.open(path) as file:
        with pytest.raises(slabik.SlabikError, match=message):
            file.read()
        file.seek(-100, io.SEEK_END)
        assert file.read() == wiki[-100:]


def test_misuse_is_told_as_by_other_files(dump):
    for arguments in [dict(mode="rw"), dict(mode="rbt"), dict(encoding="utf-8")]:
        with pytest.raises(ValueError):
            slabik.open(dump, **arguments)
    with slabik.open(dump) as file, pytest.raises(io.UnsupportedOperation):
        file.write(b"")
    with pytest.raises(ValueError, match="closed"):
        file.read()


def test_fsspec_infers_it_and_pandas_reads_it():
    table = pandas.DataFrame({"obec": ["Aš", "Žatec"], "psč": [35201, 43801]})
    with fsspec.open("memory://obce.csv.syl", "wt", compression="infer", encoding="utf-8") as file:
        table.to_csv(file, index=False)
    with fsspec.open("memory://obce.csv.syl", compression="infer") as file:
        assert pandas.read_csv(file).equals(table)
    with fsspec.open("memory://obce.csv.syl") as stored, slabik.open(stored) as file:
        assert pandas.read_csv(file).equals(table)
