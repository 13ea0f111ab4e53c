"""Generated glyphs, as arrays, pictures and files."""

import numpy as np

from benchmarks.cdb import encode_cdb
from benchmarks.pictures import KINDS
from dastkhat.datasets.dataset import read_dataset
from dastkhat.datasets.demo import draw
from dastkhat.labels.at_ingest import check_stored_sources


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


def write_folders(root, per_class=3, seed=100):
    files = {f"{c}/{n}.png": picture(c, seed + n) for c in range(10) for n in range(per_class)}
    return write_files(root, files)


def ingest(folder, alphabet, demo_per_class=None):
    return read_dataset(folder, alphabet, demo_per_class, 0, check_stored_sources)


def pdf(content, side=100, picture=("", b"")):
    """One square page, whose `content` may use the font /F and the picture /I."""
    streams = [("", content.encode()), picture]
    objects = [
        b"<< /Type /Catalog /Pages 2 0 R >>",
        b"<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        f"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 {side} {side}] /Contents 4 0 R /Resources "
        "<< /XObject << /I 5 0 R >> /Font << /F << /Type /Font /Subtype /Type1 "
        "/BaseFont /Helvetica >> >> >> >>".encode(),
        *(
            f"<< {keys} /Length {len(data)} >>\nstream\n".encode() + data + b"\nendstream"
            for keys, data in streams
        ),
    ]
    body = b"".join(b"%d 0 obj\n%s\nendobj\n" % item for item in enumerate(objects, 1))
    return b"%PDF-1.4\n" + body + b"trailer\n<< /Root 1 0 R >>\n%%EOF\n"
