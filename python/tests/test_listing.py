import os
import pickle
import subprocess
import sys
import uuid

import dask
import fsspec
import pytest

import slabik

SHOWN = ["_a=1/e", "a", "s1/f", "s[1]/g", "year=2023/b", "year=2024/c", "year=2024/month=1/d"]
HIDDEN = ["_SUCCESS", ".a.crc", "b._COPYING_", "_temporary/0/x", "year=2024/.slabik-1/y", "year=2024/_tmp/z"]


@pytest.fixture(autouse=True)
def one_process():
    with dask.config.set(scheduler="synchronous"):
        yield


@pytest.fixture(params=["file", "memory"])
def root(request, tmp_path):
    """A folder below a hidden one, with files that hold their own names."""
    store, folder = fsspec.filesystem(request.param), f"{tmp_path}/_{uuid.uuid4().hex}"
    for name in SHOWN + HIDDEN:
        store.makedirs(os.path.dirname(f"{folder}/{name}"), exist_ok=True)
        with store.open(f"{folder}/{name}", "wb") as file:
            file.write(name.encode())
    return f"{request.param}://{folder}"


def read(url):
    return slabik.dask.read_text(url).compute()


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        *[(whole, SHOWN) for whole in ["", "*", "**", "**/*", "**/**"]],
        ("year=2024", SHOWN[-2:]),
        ("year=*", SHOWN[-3:]),
        ("**/[a-dx-z]", ["a", *SHOWN[-3:]]),
        ("*/c", ["year=2024/c"]),
        ("year=202[^4]", ["year=2023/b"]),
        ("year=202[!4]/*", ["year=2023/b"]),
        ("year=202[4^]/?", ["year=2024/c"]),
        *[(literal, ["s[1]/g"]) for literal in ["s[1]", "s[1]/", "s[1]/g", "s[1]/*", "s[1]/**"]],
        ("s[12]", ["s1/f"]),
        ("_temporary", ["_temporary/0/x"]),
        ("_temp*/*/x", ["_temporary/0/x"]),
        ("_SUCCESS", ["_SUCCESS"]),
    ],
)
def test_what_a_path_names(root, pattern, expected):
    assert read(f"{root}/{pattern}") == expected


@pytest.mark.parametrize("pattern", ["missing", "missing/*", "a/*", "**/x", "*/0"])
def test_a_path_that_names_nothing_is_an_error(root, pattern):
    with pytest.raises(FileNotFoundError, match="no file matches"):
        read(f"{root}/{pattern}")


def test_links_are_followed_and_each_folder_is_read_once(tmp_path):
    for folder in ["in/sub", "out"]:
        (tmp_path / folder).mkdir(parents=True)
        (tmp_path / folder / "a").write_text(folder)
    for link, target in [("sub/loop", "in"), ("latest", "in/sub"), ("to", "out"), ("z", "out/a")]:
        (tmp_path / "in" / link).symlink_to(tmp_path / target)
    for pattern in ["", "**", "**/*", "*"]:
        assert sorted(read(tmp_path / "in" / pattern)) == ["in/sub", "out", "out"]
    (tmp_path / "in/broken").symlink_to(tmp_path / "missing")
    assert read(tmp_path / "in/**/a") == ["in/sub", "out"]
    with pytest.raises(FileNotFoundError, match="broken"):
        read(tmp_path / "in")


def test_a_target_is_no_pattern(root):
    store, folder = fsspec.core.url_to_fs(root)
    before = store.find(folder, withdirs=True)
    slabik.dask.compress(f"{root}/s[1]/g", f"{root}/s[1]/g[2].syl")
    assert read(f"{root}/s[1]/g[2].syl") == ["s[1]/g"]
    assert {*store.find(folder, withdirs=True)} == {*before, f"{folder}/s[1]/g[2].syl"}


@pytest.mark.parametrize("compression", ["infer", "slabik", None])
def test_a_pickled_file_brings_the_compression_only_if_it_needs_it(tmp_path, compression):
    path = tmp_path / "n.syl"
    path.write_bytes(slabik.compress(b"text") if compression else b"text")
    program = "import pickle, sys; f = pickle.load(sys.stdin.buffer); print(f.open().read(), 'slabik' in sys.modules)"
    pickled = pickle.dumps(fsspec.open(path, "rt", compression=compression))
    output = subprocess.check_output([sys.executable, "-c", program], input=pickled)
    assert output.decode().split() == ["text", str(compression is not None)]
