import array
import os
import pickle
import random
import signal
import subprocess
import sys
import threading

import pytest

import slabik


def test_any_buffer_comes_back(prose):
    numbers = array.array("i", range(1000))
    for data in [b"", prose, bytearray(b"abc"), numbers, memoryview(prose)[:999:3], array.array("d")]:
        assert slabik.decompress(memoryview(slabik.compress(data, 1))) == bytes(data)
    with pytest.raises(TypeError):
        slabik.compress("a string")


def test_the_lexicons_are_inside(corpora):
    letter = (corpora / "cs.txt").read_bytes()
    assert len(slabik.compress(letter)) < len(letter) / 4
    assert slabik.decompress(slabik.compress(letter) + slabik.compress(b"!")) == letter + b"!"


def test_an_own_lexicon_is_needed_again(corpora):
    lexicon = corpora.parent / "tests/golden/own-2.lex"
    data = slabik.compress(b"Jitko " * 20, lexicon=lexicon)
    assert slabik.decompress(data, lexicon=lexicon.read_bytes()) == b"Jitko " * 20
    with pytest.raises(slabik.SlabikError, match="needs the lexicon"):
        slabik.decompress(data)


def test_faults_are_one_exception(prose):
    data = slabik.compress(prose, 1)
    cases = [
        (lambda: slabik.decompress(data[:-1]), "truncated"),
        (lambda: slabik.decompress(data + b"more"), "trailing garbage"),
        (lambda: slabik.decompress(prose), "not a slabik file"),
        (lambda: slabik.decompress(data, output_limit=1000), "limit of 1000 bytes"),
        (lambda: slabik.decompress(data, memory_limit=1 << 20), "the limit is 1 MiB"),
        (lambda: slabik.compress(b"", 300), "from 1 to 9"),
        (lambda: slabik.compress(b"", unit="letter"), "unknown unit"),
    ]
    for call, message in cases:
        with pytest.raises(slabik.SlabikError, match=message) as caught:
            call()
        assert type(pickle.loads(pickle.dumps(caught.value))) is slabik.SlabikError
    with pytest.raises(TypeError, match="levle"):
        slabik.compress(b"", levle=1)


def test_golden_files_fail_as_they_should(corpora):
    golden = corpora.parent / "tests/golden"
    for line in (golden / "bad.txt").read_text().splitlines():
        name, message = line.split(" ", 1)
        with pytest.raises(slabik.SlabikError) as caught:
            slabik.decompress((golden / "bad" / name).read_bytes())
        assert message in str(caught.value)


@pytest.mark.parametrize("block_size", [50_000, 1 << 20])
@pytest.mark.parametrize("step", [7, 5000, 1 << 20])
def test_pieces_make_the_same_as_the_whole(prose, block_size, step):
    compressor = slabik.SlabikCompressor(1, block_size=block_size)
    data = b"".join(compressor.compress(prose[at : at + 30_000]) for at in range(0, len(prose), 30_000))
    data += compressor.flush()
    assert data == slabik.compress(prose, 1, block_size=block_size)
    with pytest.raises(ValueError):
        compressor.flush()

    decompressor, rest, original = slabik.SlabikDecompressor(), data + b"the rest", b""
    while not decompressor.eof:
        piece, rest = (rest[:step], rest[step:]) if decompressor.needs_input else (b"", rest)
        output = decompressor.decompress(piece, max_length=40_000)
        assert len(output) <= 40_000
        original += output
    assert (original, decompressor.unused_data + rest) == (prose, b"the rest")
    with pytest.raises(EOFError):
        decompressor.decompress(b"")


def test_a_decompressor_gives_each_block_that_has_come(prose):
    data, decompressor = slabik.compress(prose, 1, block_size=50_000), slabik.SlabikDecompressor()
    start = decompressor.decompress(data[: len(data) // 2])
    assert len(start) > len(prose) / 3 and decompressor.needs_input and not decompressor.eof
    assert start + decompressor.decompress(data[len(data) // 2 :]) == prose


SLOW = """
import random, slabik
text = bytes(random.Random(1).choices(b"abcdefg ", k=1 << 20)) * 200
print(flush=True)
try:
    slabik.compress(text, 9, method="model", block_size=1 << 20)
except KeyboardInterrupt:
    print("interrupted")
"""


def test_ctrl_c_ends_a_long_call():
    with subprocess.Popen([sys.executable, "-c", SLOW], stdout=subprocess.PIPE, text=True) as child:
        child.stdout.readline()
        threading.Timer(0.3, child.send_signal, [signal.SIGINT]).start()
        assert (child.stdout.read(), child.wait()) == ("interrupted\n", 0)


def test_other_threads_run_during_a_call():
    text = bytes(random.Random(1).choices(b"abcdefg ", k=200_000))
    compressor = slabik.SlabikCompressor(threads=1)
    compressor.compress(text)
    thread, turns = threading.Thread(target=compressor.flush), 0
    thread.start()
    while thread.is_alive():
        thread.join(0.001)
        turns += 1
    assert turns > 5


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_is_told_and_does_not_hang():
    compressor = slabik.SlabikCompressor()
    if (child := os.fork()) == 0:
        try:
            compressor.flush()
        except slabik.SlabikError:
            os._exit(slabik.decompress(slabik.compress(b"\7"))[0])
        finally:
            os._exit(1)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 7
