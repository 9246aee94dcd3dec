"""Every function that answers a question about a file opens it as the command does."""

import bz2
import gzip
import io
import lzma
import tarfile
import types
import warnings
import zipfile

import dask
import pyarrow as pa
import pytest

import slabik

DOCUMENT = "<d>\n" + "".join(f'<r id="{number}">řeč</r>\n' for number in range(3000)) + "</d>\n"
RECORDS = [{"@id": str(number), "#text": "řeč"} for number in range(3000)]
PICTURE = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(50)


def tar(**members):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for name, data in members.items():
            header = tarfile.TarInfo(name)
            header.size = len(data)
            archive.addfile(header, io.BytesIO(data))
    return file.getvalue()


def zip_of(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def syl(data):
    return slabik.compress(data, 1, block_size=5000)


LAYERS = {
    "syl": syl,
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "lzma": lambda data: lzma.compress(data, lzma.FORMAT_ALONE),
    "zst": lambda data: pa.compress(data, "zstd", asbytes=True),
    "tar": lambda data: tar(a=data),
    "zip": lambda data: zip_of(a=data),
}

QUERIES = {
    "records": lambda path, **options: list(slabik.records(path, "r", **options)),
    "get": lambda path, **options: slabik.get(path, "r/@id", "7", **options),
    "stats": lambda path, **options: slabik.stats(path, unit="word", **options),
    "read_records": lambda path, **options: slabik.dask.read_records(path, "r", split_size=5000, **options).compute(),
    "read_text": lambda path, **options: slabik.dask.read_text(path, split_size=5000, **options).compute(),
}
each_query = pytest.mark.parametrize("query", QUERIES.values(), ids=QUERIES)


@pytest.fixture(autouse=True)
def one_process_and_no_warning():
    with dask.config.set(scheduler="synchronous"), warnings.catch_warnings():
        warnings.simplefilter("error", slabik.SlabikWarning)
        yield


@pytest.fixture
def saved(tmp_path):
    def save(data, name="a"):
        (tmp_path / name).write_bytes(data)
        return tmp_path / name

    return save


@pytest.mark.parametrize("layers", [*LAYERS, "gz.syl", "tar.syl", "syl.syl", "syl.gz", "bz2.zip.tar.xz"])
def test_layers_within_each_other(saved, layers):
    data = DOCUMENT.encode()
    for layer in layers.split("."):
        data = LAYERS[layer](data)
    path = saved(data)
    assert QUERIES["records"](path) == QUERIES["read_records"](path) == RECORDS
    assert QUERIES["get"](path) == [RECORDS[7]]
    assert QUERIES["read_text"](path) == DOCUMENT.splitlines(keepends=True)
    assert QUERIES["stats"](path)["units"] == slabik.stats(DOCUMENT, unit="word")["units"]
    for bag in [slabik.dask.read_text(path, split_size=1), slabik.dask.read_records(path, "r", split_size=1)]:
        assert (bag.npartitions > 1) == (layers == "syl")


def test_7z(corpora):
    path = corpora.parent / "tests/archives/one.7z"
    assert QUERIES["read_text"](path) == ["dump.xml\n"] * 20
    assert slabik.stats(path)["bytes"] == 20 * len("dump.xml\n")


def test_a_file_object_need_not_seek():
    def pipe():
        return types.SimpleNamespace(read=io.BytesIO(zip_of(a=DOCUMENT.encode())).read)

    assert QUERIES["records"](pipe()) == RECORDS and QUERIES["get"](pipe()) == [RECORDS[7]]
    assert QUERIES["stats"](pipe())["bytes"] == len(DOCUMENT.encode())


def test_the_codec_takes_off_one_layer_of_syl_only():
    packed = gzip.compress(b"a")
    assert slabik.decompress(syl(packed)) == slabik.open(io.BytesIO(syl(packed))).read() == packed
    with pytest.raises(slabik.SlabikError, match="gzip"):
        slabik.decompress(packed)


@each_query
@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\x04\x22\x4d\x18\x64\x40\xa7" + bytes(9000), "lz4"),
        (syl(b"\x04\x22\x4d\x18\x64\x40\xa7" + bytes(9000)), "lz4"),
        (gzip.compress(DOCUMENT.encode())[:-999], "truncated"),
        (tar(inner=gzip.compress(DOCUMENT.encode())[:-999]), "inner: .*truncated"),
        (bytes(4) + syl(DOCUMENT.encode())[4:], "start"),
        (PICTURE, "picture"),
    ],
    ids=["lz4", "lz4.syl", "cut", "cut member", "ruined", "picture"],
)
def test_what_cannot_be_read_is_refused_by_name(saved, query, data, message):
    with pytest.raises(slabik.SlabikError, match=f"/a: .*{message}"):
        query(saved(data))


@each_query
def test_a_member_without_text_is_skipped_with_a_warning(saved, query):
    with pytest.warns(slabik.SlabikWarning, match="/a: .*(skipped logo|logo.*skipped)"):
        assert query(saved(tar(logo=PICTURE, b=DOCUMENT.encode())))


@pytest.mark.parametrize("name", ["read_records", "read_text"])
def test_a_file_without_text_in_a_folder_is_skipped_with_a_warning(saved, name):
    saved(PICTURE + bytes(20_000), "logo")
    with pytest.warns(slabik.SlabikWarning, match="logo.*picture"):
        assert QUERIES[name](saved(DOCUMENT.encode()).parent)


def test_each_member_is_a_text_of_its_own(saved, corpora):
    old = '<?xml version="1.0" encoding="windows-1250"?><r>řeč</r>'.encode("cp1250")
    path = saved(zip_of(a=old, b="<r>řeč</r>".encode()))
    assert QUERIES["records"](path) == QUERIES["read_records"](path) == [{"#text": "řeč"}] * 2
    assert slabik.stats(path)["files"] == 2
    path = saved(tar(a="ř".encode("cp1250"), b=b"2", c=(corpora / "dopis.docx").read_bytes()))
    assert QUERIES["read_text"](path, encoding="cp1250")[:3] == ["ř", "2", "Milá Jitko,\n"]


def test_the_members_after_a_bad_one_are_read_on_request(saved):
    path, errors = saved(tar(a=gzip.compress(b"<d><r/></d>")[:12], b=b"<r>&</r><r>1</r>")), []
    assert QUERIES["records"](path, on_error=errors.append) == [{"#text": "1"}]
    assert [str(error).split(": ")[1] for error in errors] == ["a", "b"]


@pytest.mark.parametrize("name", ["records", "get", "read_records"])
@pytest.mark.parametrize("pack", [bytes, syl, gzip.compress])
def test_a_dump_that_is_cut_between_records_fails(saved, name, pack):
    with pytest.raises(slabik.SlabikError, match="cut"):
        QUERIES[name](saved(pack(DOCUMENT.removesuffix("</d>\n").encode())))


@pytest.mark.parametrize(
    ("label", "codec", "word"), [("x-sjis", "sjis", "日本"), ("x-mac-ukrainian", "maccyrillic", "мир")]
)
def test_any_whatwg_label(saved, label, codec, word):
    path = saved(f'<r id="7">{word}</r>'.encode(codec))
    for query in QUERIES.values():
        assert word in str(query(path, encoding=label))


@each_query
def test_the_memory_limit_holds(saved, query):
    path = saved(gzip.compress(b'<r id="7">' + b"a" * (40 << 20) + b"</r>"))
    with pytest.raises(slabik.SlabikError, match="MiB"):
        query(path, memory_limit=32 << 20)


@pytest.mark.parametrize("name", ["records", "get", "read_records"])
def test_the_memory_limit_counts_a_records_children(saved, name):
    with pytest.raises(slabik.SlabikError, match=r"needs \d+ MiB"):
        QUERIES[name](saved(b'<r id="7">' + b"<a/>" * 1_500_000 + b"</r>"), memory_limit=32 << 20)


def test_a_byte_order_mark_is_taken_only_off_the_start(saved):
    path = saved("\ufeffa\n".encode() * 3000)
    assert QUERIES["read_text"](path) == ["\ufeffa\n"] * 3000
    assert QUERIES["read_text"](path, encoding="utf-8-sig") == ["a\n"] + ["\ufeffa\n"] * 2999


def test_a_misspelt_name_does_not_look_like_an_empty_file(saved):
    path = saved(b"<wiki><page><title>A</title></page></wiki>")
    with pytest.warns(slabik.SlabikWarning, match="no element `pgae`.*`page`") as caught:
        assert list(slabik.records(path, "pgae")) == []
    assert caught[0].filename == __file__
    with pytest.warns(slabik.SlabikWarning, match="no key `page/titel`.*`page/title`"):
        assert slabik.get(path, "page/titel", "A") == []
    assert slabik.get(path, "page/title", "B") == []


@pytest.mark.parametrize("pack", [bytes, syl, gzip.compress])
def test_a_name_must_be_in_some_partition(saved, pack):
    saved(pack(b"<d><other/></d>"), "a")
    folder = saved(pack(DOCUMENT.replace('<r id="300">', '<rare/><r id="300">').encode()), "b").parent
    assert slabik.dask.read_records(folder, "rare", split_size=1000).compute() == [{}]
    with pytest.raises(slabik.SlabikError, match="no element `rrae`.*`rare`"):
        slabik.dask.read_records(folder, "rrae", split_size=1000, on_error=print).take(1)


def test_an_empty_dump_is_no_error(saved):
    with pytest.warns(slabik.SlabikWarning, match="no element `r`"):
        assert QUERIES["read_records"](saved(b"<dump></dump>")) == []


@pytest.mark.parametrize("name", ["records", "get", "read_records"])
def test_an_unresolved_entity_gets_a_warning(saved, name):
    path = saved(b'<!DOCTYPE d SYSTEM "d.dtd"><d><r id="7">&uuml;&own;</r></d>')
    with pytest.warns(slabik.SlabikWarning, match="&own;"):
        assert QUERIES[name](path) == [{"@id": "7", "#text": "ü&own;"}]
