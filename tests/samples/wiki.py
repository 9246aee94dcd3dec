"""Prints a made-up dump of a wiki: a given number of revisions, a page of `links`, `references` or `odd-references`, or many `words`."""

import hashlib
import random
import re
import sys
from pathlib import Path
from xml.sax.saxutils import escape

TEXT = (Path(__file__).resolve().parents[2] / "corpora/cs.txt").read_text(encoding="utf-8")
WORDS = re.findall(r"\w{4,}", TEXT)
ENDINGS = ["", "a", "e", "i", "u", "y", "ou", "em", "ami", "ách", "ový", "ní", "l", "la", "li", "t", "me"]


def base_36(number):
    return "".join("0123456789abcdefghijklmnopqrstuvwxyz"[number // 36**place % 36] for place in range(30, -1, -1))


def revision(number, text, spell=escape):
    digest = hashlib.sha1(text.encode()).hexdigest()
    sha1 = digest if number % 3 == 0 else base_36(int(digest, 16))
    attribute = f' sha1="{sha1}"' if number % 2 else ""
    return (
        f"<revision>\n<id>{number}</id>\n"
        f'<text bytes="{len(text.encode())}"{attribute}>{spell(text)}</text>\n<sha1>{sha1}</sha1>\n</revision>\n'
    )


def link():
    target = random.sample(WORDS, 3)
    label = [word[: len(word) - random.randrange(4)] + random.choice(ENDINGS) for word in target[random.randrange(2) :]]
    return f"[[{' '.join(target).capitalize()}|{' '.join(label)}]]"


def history(count):
    words = TEXT.split(" ")
    for number in range(count):
        at = random.randrange(len(words))
        words[at : at + random.randrange(3)] = random.choices([*WORDS, "<b>", "&"], k=random.randrange(4))
        yield revision(number, " ".join(words))


random.seed(1)
if sys.argv[1] == "words":
    stems = sorted({word[:cut] for word in WORDS for cut in (3, 4, 5)})
    words = random.sample([stem + ending for stem in stems for ending in ENDINGS], 1500) + WORDS
    print(" ".join(random.sample(words * 4, 4 * len(words))))
elif sys.argv[1] == "chain":
    # Over a million words, each one of two that may follow the last.
    words = sorted({word[:cut] + ending for word in WORDS for cut in (3, 4, 5) for ending in ENDINGS})[:2500]
    followers, word = {word: random.sample(words, 2) for word in words}, words[0]
    for number in range(1_100_000):
        word = followers[word][random.random() < 0.5] if number % 500 else random.choice(words)
        print(word, end=" ")
elif sys.argv[1] == "references":
    spellings = {"'": "&apos;", '"': "&quot;", "\xa0": "&nbsp;", "ž": "&#x17e;", "č": "&#269;", "🙂": "&#X1F642;"}
    # The refrain is a repeat from nearby.
    refrains = (" ".join(random.sample(WORDS, 30)) for _ in range(30))
    texts = (f"{TEXT} <b>'a\xa0&\xa0b'</b> \"🙂\" {refrain}: {refrain}" for refrain in refrains)
    revisions = (revision(number, text, lambda text: escape(text, spellings)) for number, text in enumerate(texts))
    print(f"<mediawiki>\n<page>\n{''.join(revisions)}</page>\n</mediawiki>")
elif sys.argv[1] == "odd-references":
    # The format resolves the first three, and leaves the others as they are.
    spellings = {"A": "&#+65;", "B": "&#x00000042;", "\0": "&#0;"}
    text = "A B \0 &mdash; &copy; &LT; &#x000000043; &#xd800; &#x110000; &#-1; &#; & &amp "

    def spell(text):
        return text.translate(str.maketrans(spellings))

    print(f"<mediawiki>\n{''.join(revision(number, text * number, spell) for number in range(1, 9))}</mediawiki>")
else:
    links = " a ".join(link() for _ in range(500)) + " [[Runa|ƿ]]"
    revisions = [revision(1, links)] if sys.argv[1] == "links" else history(int(sys.argv[1]))
    print(f"<mediawiki>\n<page>\n<title>Dopis</title>\n{''.join(revisions)}</page>\n</mediawiki>")
