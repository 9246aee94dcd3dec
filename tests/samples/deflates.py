"""Writes the samples of corpora/ as many writers of deflate would: as gzip members, or with `zip` as an odd archive.

It needs zlib's shared library, and the commands 7z, libdeflate-gzip and zopfli.
"""

import ctypes
import io
import struct
import subprocess
import sys
import tempfile
import zipfile
import zlib
from pathlib import Path

CORPORA = Path(__file__).resolve().parents[2] / "corpora"
TEXT = b"".join((CORPORA / name).read_bytes() for name in ["cs.txt", "stations.xml"]) + b"-" * 700


def tuned(level, memory_level, good, lazy, nice, chain):
    """As Microsoft Office writes: zlib with settings of its own, and a flush before the end."""
    library = ctypes.CDLL("libz.so.1")
    library.zlibVersion.restype = ctypes.c_char_p
    # A z_stream is 14 words: the input and its length, a total, then the same for the output.
    stream, source, out = (ctypes.c_size_t * 14)(), ctypes.create_string_buffer(TEXT), ctypes.create_string_buffer(1 << 16)
    library.deflateInit2_(stream, level, zlib.DEFLATED, -15, memory_level, 0, library.zlibVersion(), ctypes.sizeof(stream))
    library.deflateTune(stream, good, lazy, nice, chain)
    stream[0:5] = [ctypes.addressof(source), len(TEXT), 0, ctypes.addressof(out), len(out)]
    library.deflate(stream, zlib.Z_SYNC_FLUSH)
    library.deflate(stream, zlib.Z_FINISH)
    return out.raw[: stream[5]]


def flushed(level, strategy, flush):
    writer = zlib.compressobj(level, wbits=-15, strategy=strategy)
    return writer.compress(TEXT[:4000]) + writer.flush(flush) + writer.compress(TEXT[4000:]) + writer.flush()


def member(content, deflated, flags=0, fields=b""):
    assert zlib.decompress(deflated, -15) == content
    header = b"\x1f\x8b\x08" + bytes([flags]) + b"\0" * 5 + b"\x03" + fields
    checksum = struct.pack("<H", zlib.crc32(header) & 0xFFFF) if flags & 2 else b""
    return header + checksum + deflated + struct.pack("<II", zlib.crc32(content), len(content))


def members():
    for settings in [(6, 7, 8, 4, 258, 32), (1, 7, 0, 4, 258, 16), (6, 8, 8, 4, 258, 1024), (1, 7, 0, 4, 8, 4)]:
        yield member(TEXT, tuned(*settings))
    for strategy in [zlib.Z_FILTERED, zlib.Z_HUFFMAN_ONLY, zlib.Z_RLE, zlib.Z_FIXED]:
        yield member(TEXT, flushed(6, strategy, zlib.Z_PARTIAL_FLUSH))
    yield member(TEXT, flushed(0, 0, zlib.Z_SYNC_FLUSH))
    yield member(TEXT, flushed(9, 0, zlib.Z_FULL_FLUSH), 0x1E, b"\x06\0AB\x02\0xydopis.txt\0a comment\0")
    with tempfile.NamedTemporaryFile() as file:
        file.write(TEXT)
        file.flush()
        for command in ["7z a -tgzip -mx9 -si -so x", "libdeflate-gzip -1 -c", "libdeflate-gzip -6 -c", f"zopfli -c {file.name}"]:
            yield subprocess.run(command.split(), input=TEXT, stdout=subprocess.PIPE, check=True).stdout


def odd_archive():
    """ZIP64, with its directory in another order, after other bytes."""
    out = io.BytesIO(b"#!/bin/sh\n")
    out.seek(0, io.SEEK_END)
    zipfile.ZIP64_LIMIT = 1000
    with zipfile.ZipFile(out, "w") as archive:
        for number in range(3):
            info = zipfile.ZipInfo(f"{number}.txt")
            info.compress_type = zipfile.ZIP_DEFLATED
            with archive.open(info, "w", force_zip64=True) as file:
                file.write(TEXT[number * 2000 :])
        archive.filelist.reverse()
    return out.getvalue()


if __name__ == "__main__":
    sys.stdout.buffer.write(odd_archive() if sys.argv[1:] == ["zip"] else b"".join(members()))
