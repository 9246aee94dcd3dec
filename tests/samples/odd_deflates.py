"""Writes gzip members that take the rare ways through the corrections of deflate."""

import random
import sys
import zlib
from itertools import groupby
from pathlib import Path

from deflates import member

TEXT = (Path(__file__).resolve().parents[2] / "corpora/cs.txt").read_bytes()
dice = random.Random(1)
# One header serves every block. No writer would choose it.
LITERAL_LENGTHS, DISTANCE_LENGTHS = [8] * 226 + [9] * 60, [4] * 2 + [5] * 28
ITEM_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4]
ITEM_LENGTHS = [{4: 3, 5: 3, 8: 3, 9: 3, 16: 1}.get(item, 0) for item in range(19)]


def number(value, width):
    return f"{value:0{width}b}"[::-1][:width]


def codes(lengths):
    found, code = {}, 0
    for length in range(1, 16):
        for symbol in (symbol for symbol, its_length in enumerate(lengths) if its_length == length):
            found[symbol], code = f"{code:0{length}b}", code + 1
        code *= 2
    return found


def header():
    bits = "1" + number(2, 2) + number(29, 5) + number(29, 5) + number(len(ITEM_ORDER) - 4, 4)
    bits += "".join(number(ITEM_LENGTHS[item], 3) for item in ITEM_ORDER)
    items = codes(ITEM_LENGTHS)
    for length, run in groupby(LITERAL_LENGTHS + DISTANCE_LENGTHS):
        repeats, rest = divmod(len(list(run)) - 1, 5)
        bits += items[length] + (items[16] + number(2, 2)) * repeats + items[length] * rest
    return bits


def spelled(value, table, first, symbols_per_width):
    """A length or a distance, less the least there is. So a length of 258 gets the longer of its two codes."""
    width = max(0, value.bit_length() - symbols_per_width.bit_length())
    return table[first + symbols_per_width * width + (value >> width)] + number(value % (1 << width), width)


def deflated(text, choose):
    """`choose` gives for a place an earlier one to copy from, or None."""
    literals, distances, bits, at = codes(LITERAL_LENGTHS), codes(DISTANCE_LENGTHS), header(), 0
    while at < len(text):
        source, length = choose(text, at), 0
        while source is not None and length < min(258, len(text) - at) and text[source + length] == text[at + length]:
            length += 1
        if length < 3:
            bits, at = bits + literals[text[at]], at + 1
        else:
            bits += spelled(length - 3, literals, 257, 4) + spelled(at - source - 1, distances, 0, 2)
            at += length
    bits += literals[256]
    return int(bits[::-1], 2).to_bytes((len(bits) + 7) // 8, "little")


def at_random(text, at):
    return dice.choice([place for place in range(at) if text[place : place + 3] == text[at : at + 3]] or [None])


def by_hash(width, hashed):
    """As the quickest writers choose: the last place where a token started with the same hash, and the same bytes."""
    last = {}

    def choose(text, at):
        key = hashed(int.from_bytes(text[at : at + width], "little"))
        source, last[key] = last.get(key), at
        return source if source and text[source : source + width] == text[at : at + width] else None

    return choose


def by_zlib(content, strategy):
    writer = zlib.compressobj(9, wbits=-15, strategy=strategy)
    return member(content, writer.compress(content) + writer.flush())


# Counts that grow like Fibonacci's numbers make codes longer than deflate allows.
skewed = bytes(byte for byte in range(18) for _ in range(round(1.618 ** (byte + 2) / 5**0.5)))
# Four letters show which writer this is. Two make chains so long that the matcher runs out of steps.
tosses = bytes(dice.choices(b"abcd", k=22000) + dice.choices(b"ab", k=30000))
quick, wide = by_hash(3, lambda word: (word ^ word >> 17) % 4096), by_hash(4, lambda word: word * 0x9E3779B1 % 2**32 >> 16)
members = [member(text, deflated(text, choose)) for text, choose in [(TEXT, quick), (TEXT, wide), (TEXT + b"-" * 700, at_random)]]
members += [by_zlib(tosses, zlib.Z_DEFAULT_STRATEGY), by_zlib(skewed, zlib.Z_HUFFMAN_ONLY)]
sys.stdout.buffer.write(b"".join(members))
