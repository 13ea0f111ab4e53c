"""Getting the public copies of Hoda, MNIST, a font and the ECOC paper's sets."""

import ssl
from contextlib import closing
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from urllib.parse import quote
from urllib.request import urlopen

import httpx
from socksio import SOCKSError

from dastkhat.core.errors import DataError
from dastkhat.core.files import atomic, blob_id
from dastkhat.core.progress import Meter
from dastkhat.datasets import ecoc_sets
from dastkhat.datasets.catalogue import files_under
from dastkhat.system.network import bypass_for_loopback, first_cause

HOST = "https://raw.githubusercontent.com"
_HODA_TERMS = (
    "The Hoda data sets are the work of H. Khosravi and E. Kabir. They are free for research and\n"
    "non-commercial use only; for any other use, of them or of a model trained on them, ask\n"
    "the authors."
)
_ECOC_TERMS = (
    "The ECOC paper's sets are the work of M. Kazemi, M. Yousefnezhad and S. Nourian, who\n"
    "published them for research."
)
TERMS = {
    "digits": _HODA_TERMS,
    "letters": _HODA_TERMS,
    "latin": "MNIST is by Y. LeCun, C. Cortes and C. Burges, commonly given as CC BY-SA 3.0.",
    "printed": "The font Vazirmatn is the work of S. Rastikerdar, under the SIL Open Font License.",
    ecoc_sets.NAME: _ECOC_TERMS,
}
_MNIST = "fgnt/mnist/ae608a02b796c9ee908c082585a5f006fe05258e"
_FONTS = "rastikerdar/vazirmatn/6e553e33489a8f9dfaccc76860a2e3f3c1e66de7/fonts/ttf"
_ECOC = "myousefnezhad/persianhandwriting/983d0d85840d97342a06db5dfa0b01a8c0518424"
_DIGITS = "amir-saniyan/HodaDatasetReader/728dd5465fcf38c3c82a1d3fda721da30b2e70ed/DigitDB"
_LETTERS = "mjasnaashari/Persian-Alphabet-MLP/6dd6084603da75863ec01687490790377181db94/HCD"


class Remote(NamedTuple):
    dataset: str
    path: str
    blob_id: str

    @property
    def name(self) -> str:
        return PurePosixPath(self.path).name


FILES = (
    Remote("digits", f"{_DIGITS}/Train 60000.cdb", "a87ae8c4b1a9e9227f600194ae82a8af3d0e08ec"),
    Remote("digits", f"{_DIGITS}/Test 20000.cdb", "1928104d6d0537c653ec2105d666e0b6733aabbf"),
    Remote(
        "letters",
        f"{_LETTERS}/Persian-Character-DB-Training.cdb",
        "4c31550b8ed6ec74764994b1021a5a9942a387a4",
    ),
    Remote(
        "letters",
        f"{_LETTERS}/Persian-Character-DB-Test.cdb",
        "341d54f1a7c470ef2d9db78c992ceb7556f0b912",
    ),
    # Each file of labels comes first, as images without their labels would stop a retrain.
    Remote(
        "latin", f"{_MNIST}/train-labels-idx1-ubyte.gz", "707a576bb523304d5b674de436c0779d77b7d480"
    ),
    Remote(
        "latin", f"{_MNIST}/train-images-idx3-ubyte.gz", "b50e4b6bccdebde3d57f575c7fbeb24bec277f10"
    ),
    Remote(
        "latin", f"{_MNIST}/t10k-labels-idx1-ubyte.gz", "a7e141541c1d08d3f2ed01eae03e644f9e2fd0c5"
    ),
    Remote(
        "latin", f"{_MNIST}/t10k-images-idx3-ubyte.gz", "5ace8ea93f8d2a3741f4d267954e2ad37e1b3a39"
    ),
    Remote(
        "printed", f"{_FONTS}/Vazirmatn-Regular.ttf", "64e4a8189557a17b63fd7a77794207483e592972"
    ),
    Remote("printed", f"{_FONTS}/Vazirmatn-Bold.ttf", "efa9b095da01d299310bdcae293e24e657fe6da9"),
    *(
        Remote(ecoc_sets.NAME, f"{_ECOC}/{'Randomly Selected/' * name.startswith('R')}{name}", blob)
        for name, blob in ecoc_sets.BLOB_IDS.items()
    ),
)


def download(remote: Remote, target: Path, host: str = HOST) -> bool:
    """Whether it had to be downloaded. Nothing is written unless the checksum is right."""
    if target.exists():
        if blob_id(target.read_bytes()) != remote.blob_id:
            raise DataError(f"{target} differs from the public copy. Move it away to fetch that.")
        return False
    url = f"{host.rstrip('/')}/{quote(remote.path)}"
    try:
        data = _receive(url, remote.name)
    except (OSError, ValueError, httpx.HTTPError, httpx.InvalidURL, SOCKSError) as error:
        raise DataError(
            f"{url}: cannot be downloaded ({first_cause(error)}). If you have the file, run "
            f"`dastkhat data add {remote.dataset} PATH`."
        ) from None
    if blob_id(data) != remote.blob_id:
        raise DataError(f"{url}: the {len(data):,} bytes received have the wrong checksum")
    with atomic(target) as scratch:
        scratch.write_bytes(data)
    return True


def copy_ecoc_sets(paths: list[Path], folder: Path) -> list[Path]:
    """The published files at or under these paths, whatever they are called now."""
    names = {blob: name for name, blob in ecoc_sets.BLOB_IDS.items()}
    found: dict[str, Path] = {}
    for path in paths:
        if not path.exists():
            raise DataError(f"{path}: there is no such file or folder")
        files = [file for file in files_under(path) if file == path or file.suffix == ".mat"]
        known = {names[b]: file for file in files if (b := blob_id(file.read_bytes())) in names}
        if not known:
            raise DataError(f"{path}: holds none of the published Class.mat and R1.mat to R10.mat")
        found |= known
    for name, file in found.items():
        with atomic(folder / name) as scratch:
            scratch.write_bytes(file.read_bytes())
    return [folder / name for name in found]


def _receive(url: str, title: str) -> bytes:
    """httpx goes through any proxy of the environment, SOCKS too, and lets that find the host."""
    if url.startswith("file:"):
        with urlopen(url) as file:
            return bytes(file.read())
    bypass_for_loopback(url)
    trusted, data = ssl.create_default_context(), bytearray()
    with httpx.stream("GET", url, timeout=30, follow_redirects=True, verify=trusted) as response:
        if response.is_error:
            raise OSError(f"HTTP {response.status_code} {response.reason_phrase}")
        size = int(response.headers.get("Content-Length", 0)) or None
        with closing(Meter(f"{title}, bytes", size)) as meter:
            for block in response.iter_bytes():
                data += block
                meter.advance(len(block))
    return bytes(data)
