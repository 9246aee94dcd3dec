"""Writes letters.bin, the letter trigram models that choose between code pages.

    pip install wordfreq==3.1.1
    python src/text/encoding/letters.py

The layout, which letters.rs reads:

    SYMBOL_CODES bytes   the symbol of each code point, the same for both cases
    for each language:   256 bytes, the cost of each symbol alone; then its buckets

A bucket has four little-endian words: three symbols, the latest lowest, above a byte of cost.
Costs are in eighths of a bit.
"""

import math
import struct
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import wordfreq

# In the order of letters.rs.
LANGUAGES = ["cs", "sk", "pl", "hu", "sl", "sh", "ro", "de"]
LANGUAGES += ["fr", "es", "it", "pt", "nl", "ca", "sv", "da", "nb", "fi", "is", "en"]
LANGUAGES += ["ru", "uk", "bg", "mk", "el"]
LATIN = "abcdefghijklmnopqrstuvwxyzßàáâãäåæçèéêëìíîïðñòóôõöøùúûüýþÿăąćčďđęěĺľłńňőœŕřśşšţťůűźżž"
CYRILLIC = "абвгдежзийклмнопрстуфхцчшщъыьэюяёђѓєѕіїјљњћќўџґ"
GREEK = "αβγδεζηθικλμνξοπρςστυφχψωάέήίόύώϊϋΐΰ"
SCRIPTS = {"ru": CYRILLIC, "uk": CYRILLIC, "bg": CYRILLIC, "mk": CYRILLIC, "el": GREEK}

NO_LETTER, OTHER_LETTER, BOUNDARY = 0, 1, 2
SYMBOLS = {letter: 3 + index for index, letter in enumerate(LATIN + CYRILLIC + GREEK)}
SYMBOL_CODES = 0x500
BUCKET_SLOTS = 4
WORDS = 60_000
BIT = 8
# What letters.rs adds for each symbol of context that it has to drop.
BACKOFF_BITS = 1.5
MAX_BITS = 20

Gram = tuple[int, ...]


def spellings(language: str) -> Iterator[tuple[str, float]]:
    """Words as code pages spell them, which wordfreq's case folding does not keep."""
    frequencies = wordfreq.get_frequency_dict(language)
    for word in wordfreq.top_n_list(language, WORDS):
        # Flattened, since names and rare words are what a guess goes wrong on.
        weight = frequencies[word] ** 0.8
        word = word.replace("ș", "ş").replace("ț", "ţ")
        if word.endswith("σ"):
            word = word[:-1] + "ς"
        for part in word.split("'"):
            if part and all(letter in SCRIPTS.get(language, LATIN) for letter in part):
                yield part, weight
                if language == "de" and "ss" in part:
                    yield part.replace("ss", "ß"), weight / 3


def count_grams(language: str) -> dict[Gram, float]:
    """The weight of each run of one to three symbols."""
    counts: dict[Gram, float] = defaultdict(float)
    for word, weight in spellings(language):
        symbols = (BOUNDARY, *(SYMBOLS[letter] for letter in word), BOUNDARY)
        for end in range(2, len(symbols) + 1):
            for start in range(max(0, end - 3), end):
                counts[symbols[start:end]] += weight
    return counts


def cost(bits: float) -> int:
    return round(min(bits, MAX_BITS) * BIT)


def model(language: str) -> bytes:
    counts = count_grams(language)
    totals: dict[Gram, float] = defaultdict(float)
    for gram, count in counts.items():
        totals[gram[:-1]] += count
    bits = {gram: math.log2(totals[gram[:-1]] / count) for gram, count in counts.items()}

    def worth(gram: Gram) -> float:
        """How wrong the model would be without it. Only letters beyond ASCII decide a guess."""
        error = abs(bits[gram[1:]] + BACKOFF_BITS - bits[gram])
        is_ascii = max(gram) <= SYMBOLS["z"]
        return counts[gram] * error * (1 if is_ascii else 6) * (30 if len(gram) == 2 else 1)

    bucket_bits = 11 if language in ("cs", "sk") else 9
    buckets: list[list[int]] = [[] for _ in range(1 << bucket_bits)]
    for gram in sorted((gram for gram in counts if len(gram) > 1), key=worth, reverse=True):
        key = int.from_bytes(bytes(gram), "big")
        bucket = buckets[(key * 0x9E3779B1 & 0xFFFFFFFF) >> (32 - bucket_bits)]
        if len(bucket) < BUCKET_SLOTS:
            bucket.append(key << 8 | cost(bits[gram]))
    alone = bytes(cost(bits.get((symbol,), MAX_BITS)) for symbol in range(256))
    slots = [slot for bucket in buckets for slot in (bucket + [0] * BUCKET_SLOTS)[:BUCKET_SLOTS]]
    return alone + struct.pack(f"<{len(slots)}I", *slots)


def symbol_of(character: str) -> int:
    is_letter = character.isalpha() and character not in "ªºµƒˆˇ"
    return SYMBOLS.get(character.lower(), OTHER_LETTER) if is_letter else NO_LETTER


def main() -> None:
    symbols = bytes(symbol_of(chr(code)) for code in range(SYMBOL_CODES))
    Path(__file__).with_suffix(".bin").write_bytes(symbols + b"".join(map(model, LANGUAGES)))


if __name__ == "__main__":
    main()
