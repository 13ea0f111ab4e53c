"""Generated glyphs, as arrays, pictures and files."""

import gzip
import io
import zipfile

import numpy as np
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

from benchmarks.cdb import encode_cdb
from benchmarks.pictures import KINDS
from dastkhat.datasets.dataset import read_dataset
from dastkhat.datasets.demo import draw
from dastkhat.glyphs.geometry import fit_square, pad
from dastkhat.labels.at_ingest import check_stored_sources
from dastkhat.network.latin_strokes import latin_digit


def drawn(alphabet, per_class, seed=0):
    random, classes = np.random.default_rng(seed), 10 if alphabet == "digits" else 36
    return [(c, draw(alphabet, c, random)) for c in range(classes) for _ in range(per_class)]


def write_cdb(path, alphabet="digits", per_class=20, seed=0):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(encode_cdb(drawn(alphabet, per_class, seed), alphabet == "letters"))
    return path


def picture(label, seed=0, alphabet="digits", kind="black ink"):
    random = np.random.default_rng([seed, label])
    return KINDS[kind](draw(alphabet, label, random), random)


def write_files(root, files):
    for name, data in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(data)
    return root


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return file.getvalue()


def write_folders(root, per_class=3, seed=100):
    files = {f"{c}/{n}.png": picture(c, seed + n) for c in range(10) for n in range(per_class)}
    return write_files(root, files)


def ingest(folder, alphabet, demo_per_class=None):
    return read_dataset(folder, alphabet, demo_per_class, 0, check_stored_sources)


def idx(array, compressed=True):
    data = bytes([0, 0, 8, array.ndim]) + np.array(array.shape, ">u4").tobytes() + array.tobytes()
    return gzip.compress(data, mtime=0) if compressed else data


def write_mnist(folder, count, name="train", seed=0):
    """Composed Latin digits, in MNIST's two files."""
    random, labels = np.random.default_rng(seed), (np.arange(count) % 10).astype(np.uint8)
    images = np.stack([pad(fit_square(latin_digit(str(n), random), 20), 4) for n in labels])
    files = {"images-idx3-ubyte.gz": idx(images), "labels-idx1-ubyte.gz": idx(labels)}
    return write_files(folder, {f"{name}-{end}": data for end, data in files.items()})


def font(zero=0x06F0, has_urdu=False):
    """Each digit is a bar of its own width. Urdu's ۴ is a far wider one."""
    widths = {".notdef": 50, **{f"d{n}": 100 + 40 * n for n in range(10)}, "urdu4": 900}
    builder, outlines = FontBuilder(1000, isTTF=True), {}
    builder.setupGlyphOrder(list(widths))
    builder.setupCharacterMap({zero + n: f"d{n}" for n in range(10)})
    for name, width in widths.items():
        (pen := TTGlyphPen(None)).moveTo((0, 0))
        for corner in ((0, 700), (width, 700), (width, 0)):
            pen.lineTo(corner)
        pen.closePath()
        outlines[name] = pen.glyph()
    builder.setupGlyf(outlines)
    builder.setupHorizontalMetrics(dict.fromkeys(widths, (1000, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Bars", "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    if has_urdu:
        builder.addOpenTypeFeatures(
            "feature locl { script arab; language URD; sub d4 by urdu4; } locl;"
        )
    builder.save(file := io.BytesIO())
    return file.getvalue()


def pdf(content, side=100, picture=("", b"")):
    """One square page, whose `content` may use the font /F and the picture /I."""
    return pdf_of(
        "<< /Type /Catalog /Pages 2 0 R >>",
        "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        f"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 {side} {side}] /Contents 4 0 R /Resources "
        "<< /XObject << /I 5 0 R >> /Font << /F << /Type /Font /Subtype /Type1 "
        "/BaseFont /Helvetica >> >> >> >>",
        ("", content.encode()),
        picture,
    )


def pdf_of(*parts):
    """Each object is its text, or a stream's keys and data."""

    def stream(keys, data):
        data = bytes(data)
        return f"<< {keys} /Length {len(data)} >>\nstream\n".encode() + data + b"\nendstream"

    objects = [part.encode() if isinstance(part, str) else stream(*part) for part in parts]
    body = b"".join(b"%d 0 obj\n%s\nendobj\n" % item for item in enumerate(objects, 1))
    return b"%PDF-1.4\n" + body + b"trailer\n<< /Root 1 0 R >>\n%%EOF\n"
