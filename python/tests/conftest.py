import random
from pathlib import Path

import pytest

import slabik

CORPORA = Path(__file__).parents[2] / "corpora"


@pytest.fixture(scope="session")
def corpora():
    return CORPORA


@pytest.fixture(scope="session")
def prose():
    words = (CORPORA / "cs.txt").read_text(encoding="utf-8").split(" ")
    return " ".join(random.Random(1).choices(words, k=60_000)).encode()


@pytest.fixture(scope="session")
def wiki():
    """2,000 pages: some longer than a block, and some with what only looks like a page."""

    def page(number):
        text = "řádek &amp; další\n" * (1500 if number % 500 == 250 else number % 9)
        decoy = "<!-- <page><id>0</id></page> -->" * (number % 7 == 0)
        tags = "".join(f'<tag k="{tag}"/>' for tag in range(number % 3))
        return f'<page n="{number}"><title>Strana {number}</title>{decoy}{tags}<text>{text}</text></page>\n'

    return ("<wiki>\n" + "".join(map(page, range(2000))) + "</wiki>\n").encode()


@pytest.fixture
def dump(wiki, tmp_path):
    path = tmp_path / "wiki.xml.syl"
    path.write_bytes(slabik.compress(wiki, 1, block_size=20_000, keys="page/title"))
    return path


@pytest.fixture
def damaged(dump):
    """The dump with its third block damaged, and what the error says."""
    data = bytearray(dump.read_bytes())
    start = [at for at in range(len(data)) if data[at : at + 4] == b"\xf5blk"][2]
    data[start + 100] ^= 1
    path = dump.with_name("damaged.syl")
    path.write_bytes(data)
    return path, f"damaged.syl: in the part at byte {start}:"
