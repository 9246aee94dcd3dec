"""Writes the sample documents here, and corpora/dopis.docx. It needs Pillow, pikepdf and fontTools."""

import email.message
import email.policy
import io
import random
import struct
import zipfile
import zlib
from pathlib import Path

import pikepdf
from fontTools.fontBuilder import FontBuilder
from fontTools.misc.eexec import encrypt
from fontTools.misc.psCharStrings import T2CharString
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import newTable
from fontTools.ttLib.tables.ttProgram import Program
from PIL import Image, ImageDraw

HERE = Path(__file__).parent
CORPORA = HERE / "../../corpora"
LINES = [line for line in (CORPORA / "cs.txt").read_text().splitlines() if line]
XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\r\n'
OPEN_XML = "http://schemas.openxmlformats.org"
dice = random.Random(1)


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED * (name != "mimetype"))
    return out.getvalue()


def relationships(kind, target):
    link = f'<Relationship Id="rId1" Type="{OPEN_XML}/officeDocument/2006/relationships/{kind}" Target="{target}"/>'
    return f'{XML}<Relationships xmlns="{OPEN_XML}/package/2006/relationships">{link}</Relationships>'


def docx():
    def paragraph(line):
        # A word processor cuts a paragraph wherever it was edited.
        cut = dice.randrange(len(line))
        runs = (f'<w:r><w:t xml:space="preserve">{run}</w:t></w:r>' for run in (line[:cut], line[cut:]) if run)
        return f'<w:p><w:pPr><w:jc w:val="both"/></w:pPr>{"".join(runs)}</w:p>'

    def override(part, kind):
        family = "application/vnd.openxmlformats-officedocument.wordprocessingml"
        return f'<Override PartName="/word/{part}.xml" ContentType="{family}.{kind}+xml"/>'

    space = f'xmlns:w="{OPEN_XML}/wordprocessingml/2006/main"'
    page = '<w:sectPr><w:pgSz w:w="11906" w:h="16838"/></w:sectPr>'
    defaults = (
        '<w:rPrDefault><w:rPr><w:sz w:val="22"/><w:lang w:val="cs-CZ"/></w:rPr></w:rPrDefault>'
        '<w:pPrDefault><w:pPr><w:spacing w:after="160"/></w:pPr></w:pPrDefault>'
    )
    types = (
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f"{override('document', 'document.main')}{override('styles', 'styles')}"
    )
    body = "".join(map(paragraph, LINES)) + page
    return zipped(
        {
            "[Content_Types].xml": f'{XML}<Types xmlns="{OPEN_XML}/package/2006/content-types">{types}</Types>',
            "_rels/.rels": relationships("officeDocument", "word/document.xml"),
            "word/_rels/document.xml.rels": relationships("styles", "styles.xml"),
            "word/document.xml": f"{XML}<w:document {space}><w:body>{body}</w:body></w:document>",
            "word/styles.xml": f"{XML}<w:styles {space}><w:docDefaults>{defaults}</w:docDefaults></w:styles>",
        }
    )


def epub():
    def chapter(text):
        return f"<html><head><title>Kniha</title></head><body>{text}</body></html>"

    items = '<item id="a" href="konec.xhtml"/><item id="b" href="prvni%20cast.xhtml"/>'
    spine = '<itemref idref="b"/><itemref idref="a"/>'
    return zipped(
        {
            "mimetype": "application/epub+zip",
            "book/konec.xhtml": chapter("<p>A to je\n   vše.</p>"),
            "book/prvni cast.xhtml": chapter("<h1>Tom &amp; Jitka</h1><p>Byl <em>jed</em>nou jeden mlýn.</p>"),
            "book/content.opf": f"<package><manifest>{items}</manifest><spine>{spine}</spine></package>",
        }
    )


def rtf(picture, case=str.lower):
    def escaped(line):
        return "".join(chr(byte) if byte < 128 else f"\\'{byte:02x}" for byte in line.encode("cp1250"))

    start = "{\\rtf1\\ansi\\ansicpg1250{\\fonttbl{\\f0 Arial;}}\r\n"
    text = "".join(f"{escaped(line)}\\par\r\n" for line in LINES)
    digits = case(picture.hex("\n", -64))
    return f"{start}{text}{{\\pict\\pngblip\n{digits}}}}}".encode()


def drawing(mode):
    image = Image.new("RGB", (48, 24), "white")
    pen = ImageDraw.Draw(image)
    for left in (2, 18, 34):
        pen.ellipse((left, 3, left + 11, 19), fill="orange", outline="navy")
    return image.convert(mode)


def photograph():
    image = Image.new("RGB", (32, 24))
    image.putdata(
        [(5 * x + dice.randrange(6), 7 * y + dice.randrange(6), 3 * (x + y)) for y in range(24) for x in range(32)]
    )
    return image


def saved(image, kind, **options):
    out = io.BytesIO()
    image.save(out, kind, **options)
    return out.getvalue()


def interlaced_png():
    """Its channels have 16 bits, and its rows take the filters in turn."""

    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    passes = [(1, 1), (1, 1), (2, 1), (2, 2), (4, 2), (4, 4), (8, 4)]
    rows = b"".join(
        bytes([(width + row) % 5]) + bytes(range(6)) * width for width, count in passes for row in range(count)
    )
    data = zlib.compress(rows, 9)
    chunks = [(b"IHDR", struct.pack(">IIBBBBB", 8, 8, 16, 2, 0, 0, 1))]
    chunks += [(b"zTXt", b"Comment\0\0" + zlib.compress(" ".join(LINES[:3]).encode()))]
    chunks += [(b"IDAT", data[start : start + 20]) for start in range(0, len(data), 20)] + [(b"IEND", b"")]
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunk(*parts) for parts in chunks)


def true_type(is_hinted=False):
    names, glyphs = [".notdef", "a", "b", "c", "space", "d"], {}
    for name in names:
        pen = TTGlyphPen(glyphs)
        if name == "d":
            pen.addComponent("a", (1, 0, 0, 1, 30, 0))
        for _ in range(0 if name in ("space", "d") else 2):
            points = [(dice.randrange(9) * 60, dice.randrange(9) * 70) for _ in range(7)]
            pen.moveTo(points[0])
            pen.lineTo(points[1])
            pen.qCurveTo(*points[2:])
            pen.closePath()
        glyphs[name] = pen.glyph()
    glyphs["a"].program = Program()
    glyphs["a"].program.fromBytecode(bytes([0x40, 6, 1, 9, 2, 9, 3, 9, 0xB8, 1, 44, 0x2F, 0x21]))
    builder = FontBuilder(1000)
    builder.updateHead(created=0, modified=0)
    builder.setupGlyphOrder(names)
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics({name: (600, 0) for name in names})
    builder.setupHorizontalHeader()
    builder.setupNameTable({"familyName": "Sample"})
    if is_hinted:
        for tag in ("fpgm", "prep"):
            builder.font[tag] = newTable(tag)
            builder.font[tag].program = glyphs["a"].program
        # Glyphs of odd lengths need locations of 4 bytes.
        builder.font["glyf"].padding = 0
    out = io.BytesIO()
    builder.save(out)
    return out.getvalue()


def compact_font():
    """CFF, with numbers of every width."""

    def glyph():
        steps = dice.choices([20, -20, 300, -300, 1500, 12.5], k=24)
        return T2CharString(program=[50, 0, "rmoveto", *steps, "rlineto", *steps[:7], "hflex", "endchar"])

    glyphs, builder = {name: glyph() for name in [".notdef", *"abcdefgh"]}, FontBuilder(1000, isTTF=False)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCFF("Sample", {}, glyphs, {})
    return builder.font["CFF "].compile(builder.font)


def type_1():
    private = b"sale dup /Private 1 dict dup begin\n"
    for name in "abc":
        program = bytes([0, 0, 0, 0, 139, 248, 136, 13, 149, 159, 21, 247, dice.randrange(99), 6, 189, 7, 9, 14])
        private += b"/%s %d RD %s ND\n" % (name.encode(), len(program), encrypt(program, 4330)[0])
    return (
        b"%!PS-AdobeFont-1.0: Sample\ncurrentfile eexec\n" + encrypt(private, 55665)[0] + b"0" * 64 + b"\ncleartomark\n"
    )


def pdf(object_streams):
    document = pikepdf.new()
    page = document.add_blank_page()
    shown = (
        f"/P <</MCID {number}>> BDC BT /F1 11 Tf 72 {700 - 14 * number} Td [(a\\(b)-{number % 3}<0041>] TJ ET EMC\n"
        for number in range(12)
    )
    page.Contents = document.make_stream("".join(shown).encode())
    if object_streams:
        parts = [document.make_stream(font, Length1=len(font)) for font in (true_type(), type_1())]
    else:
        parts = [document.make_stream(drawing("L").tobytes(), Width=48, Height=24)]
        parts += [
            document.make_stream(saved(photograph(), "JPEG", optimize=True, quality=95), Filter=pikepdf.Name.DCTDecode)
        ]
    page.Resources = pikepdf.Dictionary(Parts=parts)
    out, modes = io.BytesIO(), pikepdf.ObjectStreamMode
    document.save(out, object_stream_mode=modes.generate if object_streams else modes.disable, static_id=True)
    return out.getvalue()


def plain_pdf():
    """Its streams have their lengths after them, and its title has bytes that are marks in a template."""
    font = compact_font()
    data = zlib.compress(font)
    stream = b"<</Subtype/Type1C/Filter/FlateDecode/Length 3 0 R/Length1 4 0 R>>\nstream\n%s\nendstream" % data
    objects = [b"<</Title(\x10\x11\x12)>>", stream, b"%d" % len(data), b"%d" % len(font)]
    return b"%PDF-1.4\n" + b"".join(b"%d 0 obj\n%s\nendobj\n" % numbered for numbered in enumerate(objects, 1))


def mail(attachment):
    message = email.message.EmailMessage(email.policy.SMTP)
    message["Subject"] = "Dopis"
    message.set_content("\n".join(LINES[:4]), cte="quoted-printable")
    message.add_attachment(attachment, "application", "octet-stream", filename="dopis.docx")
    message.set_boundary("part")
    return message.as_bytes()


letter = docx()
(CORPORA / "dopis.docx").write_bytes(letter)
samples = {
    "book.epub": epub(),
    "drawing.png": saved(drawing("RGBA"), "PNG"),
    "font.pfb": type_1(),
    "font.ttf": true_type(),
    "fonts.pdf": pdf(object_streams=True),
    "interlaced.png": interlaced_png(),
    "letter.eml": mail(letter),
    "letter.rtf": rtf(saved(drawing("P"), "PNG")),
    "photograph.jpg": saved(photograph(), "JPEG", quality=90),
    "photograph.png": saved(photograph(), "PNG"),
    "pictures.pdf": pdf(object_streams=False),
    "progressive.jpg": saved(photograph(), "JPEG", quality=90, progressive=True, restart_marker_rows=1),
}
# These come last, so that the dice give the same for those above.
samples |= {
    "compact-font.pdf": plain_pdf(),
    "sky.jpg": saved(Image.linear_gradient("L").resize((320, 240)).convert("RGB"), "JPEG"),
    "grey.png": saved(photograph().convert("LA"), "PNG"),
    "hinted.ttf": true_type(is_hinted=True),
    "capitals.rtf": rtf(saved(drawing("P"), "PNG"), str.upper).replace(b", ", b"{\\*\\odd \x02}{\\b (a)}, "),
}
for name, content in samples.items():
    (HERE / name).write_bytes(content)
