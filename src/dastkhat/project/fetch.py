"""Downloading the public copies of Hoda."""

import hashlib
import ssl
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from urllib.parse import quote
from urllib.request import urlopen

import httpx
from socksio import SOCKSError
from tqdm import tqdm

from dastkhat.core.errors import DataError
from dastkhat.core.files import atomic
from dastkhat.project.network import bypass_for_loopback, first_cause

HOST = "https://raw.githubusercontent.com"
TERMS = (
    "The Hoda data sets are the work of H. Khosravi and E. Kabir. They are free for research and\n"
    "non-commercial use only; for any other use, of them or of a model trained on them, ask\n"
    "the authors."
)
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
)


def blob_id(data: bytes) -> str:
    return hashlib.sha1(b"blob %d\0" % len(data) + data).hexdigest()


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
        with tqdm(desc=title, total=size, unit="B", unit_scale=True) as bar:
            for block in response.iter_bytes():
                data += block
                bar.update(len(block))
    return bytes(data)
