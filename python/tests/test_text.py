import io
import re

import pytest
import xmltodict

import slabik


def test_records_are_those_of_xmltodict(dump, wiki, corpora):
    assert list(slabik.records(dump, "page")) == xmltodict.parse(wiki)["wiki"]["page"]
    stations = (corpora / "stations.xml").read_bytes()
    expected = xmltodict.parse(stations, disable_entities=False)["stanice"]["misto"]
    assert list(slabik.records(io.BytesIO(stations), "misto")) == expected


def test_a_bad_record_raises_or_is_handed_over():
    document, faults = b"<r>1</r><r>&</r><r>3</r>", []
    records = slabik.records(io.BytesIO(document), "r")
    assert next(records) == {"#text": "1"}
    with pytest.raises(slabik.SlabikError, match="record at byte 8"):
        next(records)
    assert len(list(slabik.records(io.BytesIO(document), "r", on_error=faults.append))) == 2
    assert [type(fault) for fault in faults] == [slabik.SlabikError]


def test_get_goes_by_the_index(damaged):
    path, message = damaged
    assert [page["@n"] for page in slabik.get(path, "page/title", "Strana 1999")] == ["1999"]
    assert slabik.get(path, "page/title", "Strana") == []
    with pytest.raises(slabik.SlabikError, match=message):
        slabik.get(path, "page/@n", "1999")


def test_split_gives_symbols_of_the_kind_it_is_given():
    assert slabik.split("Praha, zmrzlina", lang="cs") == ["Pra", "ha", ", ", "zmrz", "li", "na"]
    assert slabik.split("kůň a", unit="word") == ["kůň", " ", "a"]
    assert slabik.split(bytearray("ů".encode()), unit="byte") == [b"\xc5", b"\xaf"]
    with pytest.raises(slabik.SlabikError, match="unknown language"):
        slabik.split("a", lang="de")


def test_stats_has_the_keys_that_the_manual_lists(corpora):
    report = slabik.stats("ano, ano, ne", unit="word", top=1)
    (words,) = report["units"]
    assert (words["symbols"], words["distinct"], len(words["top"])) == (5, 3, 1)
    assert {*report, *words} <= set(re.findall(r"\w+", (corpora.parent / "docs/stats.md").read_text()))

    letter = corpora / "cs.txt"
    expected = slabik.stats(letter.read_text(encoding="utf-8"))
    assert slabik.stats(letter) == slabik.stats(slabik.compress(letter.read_bytes(), 1)) == expected
    assert slabik.stats(corpora / "dopis.docx", letter)["language"] == "cs"
    with pytest.warns(UserWarning, match="pass a Path"):
        slabik.stats(str(letter))
