"""Reading the members of zip and tar archives in place, without unpacking them."""

import lzma
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import BinaryIO, NamedTuple

from dastkhat.core.errors import DataError

MAX_ARCHIVE_BYTES = 4 << 30
MAX_MEMBER_BYTES = 512 << 20

_UTF8_FLAG = 0x800
_UNICODE_PATH_FIELD = 0x7075
_DOS_FOLDER = 0x10
_COMPRESSED = (b"\x1f\x8b", b"BZh", b"\xfd7zXZ")
_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError)


class Member(NamedTuple):
    """A file in an archive. `read` raises DataError, and works until the next member is taken."""

    name: str
    read: Callable[[], bytes]


def is_zip(head: bytes) -> bool:
    return head.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_tar(head: bytes, file: BinaryIO) -> bool:
    if not head.startswith(_COMPRESSED):
        return head[257:262] == b"ustar"
    try:
        return tarfile.is_tarfile(file)
    except _DAMAGE:
        return False
    finally:
        file.seek(0)


def zip_members(file: BinaryIO, order: Callable[[str], str]) -> Iterator[Member]:
    """The files of a zip, sorted by `order` of their names."""
    try:
        with zipfile.ZipFile(file) as archive:
            named = [(_zip_name(item).replace("\\", "/"), item) for item in archive.infolist()]
            _check_total(sum(item.file_size for _, item in named))
            for name, item in sorted(named, key=lambda member: order(member[0])):
                is_folder = item.external_attr & _DOS_FOLDER and item.file_size == 0
                if not (name.endswith("/") or is_folder):
                    yield Member(name, partial(_read_zipped, archive, item))
    except DataError:
        raise
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise DataError(f"a truncated or damaged zip ({error})") from None


def _zip_name(item: zipfile.ZipInfo) -> str:
    # Not `filename`, which Python takes from the Unicode field in some versions only.
    if item.flag_bits & _UTF8_FLAG:
        return item.orig_filename
    stored = item.orig_filename.encode("cp437")
    if name := _unicode_path(item.extra, stored):
        return name
    try:
        return stored.decode()  # macOS writes UTF-8 without the flag
    except UnicodeDecodeError:
        return stored.decode("cp720")  # Persian Windows


def _unicode_path(extra: bytes, stored: bytes) -> str | None:
    """WinRAR keeps the true name in a field of its own, as code page 720 lacks پ, چ, ژ and گ."""
    while len(extra) >= 4:
        kind, size = struct.unpack_from("<HH", extra)
        field, extra = extra[4 : 4 + size], extra[4 + size :]
        # The checksum fails if another tool has renamed the entry since.
        if kind == _UNICODE_PATH_FIELD and field[:5] == struct.pack("<BI", 1, zlib.crc32(stored)):
            return field[5:].decode()
    return None


def _read_zipped(archive: zipfile.ZipFile, item: zipfile.ZipInfo) -> bytes:
    _check_member(item.file_size)
    try:
        with archive.open(item) as member:
            return member.read(item.file_size + 1)
    except (*_DAMAGE, RuntimeError) as error:
        raise DataError(f"cannot be unpacked ({error})") from None


def tar_members(file: BinaryIO) -> Iterator[Member]:
    """The files of a tar in its own order, as a compressed one is slow to read in any other."""
    try:
        with tarfile.open(fileobj=file, encoding="utf-8") as archive:
            total = 0
            for item in archive:
                _check_total(total := total + item.size)
                if not item.isdir():
                    yield Member(item.name, partial(_read_tarred, archive, item))
            _check_ending(archive)
    except _DAMAGE as error:
        raise DataError(f"a truncated or damaged tar ({error})") from None


def _check_ending(archive: tarfile.TarFile) -> None:
    """`tarfile` takes a cut or garbled header for the end, which would lose files unnoticed."""
    stream = archive.fileobj
    stream.seek(archive.offset)
    if stream.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
        raise EOFError("it has no end mark")
    stream.read(MAX_MEMBER_BYTES)  # the compression's checksum comes after the padding


def _read_tarred(archive: tarfile.TarFile, item: tarfile.TarInfo) -> bytes:
    _check_member(item.size)
    try:
        # A hard link stands for an earlier member; a symbolic one may lead anywhere.
        member = archive.extractfile(item) if item.isfile() or item.islnk() else None
        data = member.read(MAX_MEMBER_BYTES + 1) if member else None
    except (*_DAMAGE, KeyError, RecursionError) as error:
        raise DataError(f"cannot be unpacked ({error})") from None
    if data is None:
        raise DataError("a link or a device, not a file. Pack the files themselves: `tar -h`.")
    _check_member(len(data))
    return data


def _check_total(size: int) -> None:
    if size > MAX_ARCHIVE_BYTES:
        raise DataError(f"unpacks past the limit of {MAX_ARCHIVE_BYTES >> 20} MiB")


def _check_member(size: int) -> None:
    if size > MAX_MEMBER_BYTES:
        raise DataError(f"unpacks past the limit of {MAX_MEMBER_BYTES >> 20} MiB for one entry")
