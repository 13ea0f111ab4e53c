"""Hoda's two `.cdb` formats: the digits' and the letters' (`CDB 5.0`)."""

import struct
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from dastkhat.core.errors import DataError

SIGNATURE = b"CDB 5.0"
_DIGIT_HEADER_SIZE = 1024
_INK_RUNS = [b"\xff" * length for length in range(256)]
_PAPER_RUNS = [bytes(length) for length in range(256)]


def looks_like_cdb(head: bytes) -> bool:
    """The digit format has no signature: its header is known by class counts that are small
    numbers, most of them zero, and by the marker of the first record."""
    if head.startswith(SIGNATURE):
        return True
    if len(head) < _DIGIT_HEADER_SIZE:
        return False
    total, *counts = struct.unpack_from("<129I", head, 6)
    marked = head[_DIGIT_HEADER_SIZE : _DIGIT_HEADER_SIZE + 1] == b"\xff"
    return sum(counts) == total > 0 or (marked and max(counts) < 1 << 24 and head[522] < 2)


@dataclass(frozen=True)
class Cdb:
    """A parsed header. Iterating yields each record's label and image, and checks them."""

    data: bytes
    alphabet: str
    height: int
    width: int
    count: int
    class_counts: tuple[int, ...]
    grey: bool
    start: int

    @classmethod
    def parse(cls, data: bytes) -> Self:
        try:
            if data.startswith(SIGNATURE):
                width, height, count, classes = struct.unpack_from("<HHIH", data, 11)
                counts = struct.unpack_from(f"<{classes}I", data, 21)
                alphabet, image_type = "letters", data[21 + 4 * classes]
                start = 22 + 4 * classes + 512 + 490
            else:
                height, width, count = struct.unpack_from("<BBI", data, 4)
                counts = struct.unpack_from("<128I", data, 10)
                alphabet, image_type, start = "digits", data[522], _DIGIT_HEADER_SIZE
        except (struct.error, IndexError):
            raise DataError("truncated inside the header") from None
        if len(data) < start:
            raise DataError("truncated inside the header")
        if image_type > 1:
            raise DataError(f"the header gives the unknown image type {image_type}")
        return cls(data, alphabet, height, width, count, counts, image_type == 1, start)

    def __iter__(self) -> Iterator[tuple[int, np.ndarray]]:
        position, seen = self.start, Counter[int]()
        for index in range(self.count):
            if position == len(self.data):
                raise DataError(
                    f"record {index + 1}: the file ends here, but the header promises "
                    f"{self.count} records"
                )
            try:
                label, image, end = self._record(position)
            except DataError as error:
                raise DataError(f"record {index + 1} (byte {position}): {error}") from None
            position = end
            seen[label] += 1
            yield label, image
        if self.data[position:].strip(b"\0"):
            raise DataError(
                f"record {self.count + 1}: the header promises {self.count} records, but "
                f"{len(self.data) - position} more bytes follow them"
            )
        promised = Counter(dict(enumerate(self.class_counts)))
        if promised.total() and (wrong := (promised - seen) + (seen - promised)):
            label = min(wrong)
            raise DataError(
                f"the header counts {promised[label]} records of class {label}, but the file "
                f"holds {seen[label]}"
            )

    def _record(self, position: int) -> tuple[int, np.ndarray, int]:
        fixed = self.height > 0 and self.width > 0
        if self.alphabet == "digits":
            layout, marker = "<BBH" if fixed else "<BBBBH", 0xFF
        else:
            layout, marker = "<HH2xI" if fixed else "<HH2xHHI", 0xFFFF
        try:
            found, label, *sides, size = struct.unpack_from(layout, self.data, position)
        except struct.error:
            raise DataError("truncated inside the record's header") from None
        if found != marker:
            raise DataError(f"wrong marker {found:#x}, expected {marker:#x}")
        width, height = sides or (self.width, self.height)
        if not width or not height:
            raise DataError(f"the image is {width} by {height} pixels")
        start = position + struct.calcsize(layout)
        payload = self.data[start : start + size]
        if len(payload) < size:
            raise DataError(f"truncated: {len(payload)} of the image's {size} bytes are there")
        pixels = payload if self.grey else _expand_runs(payload, width)
        if len(pixels) != width * height:
            raise DataError(f"its data gives {len(pixels)} pixels, not {width} by {height}")
        return label, np.frombuffer(pixels, np.uint8).reshape(height, width), start + size


def _expand_runs(runs: bytes, width: int) -> bytes:
    """Each row's runs alternate paper and ink, start with paper and sum to the width."""
    pieces, column, ink = [], 0, False
    for run in runs:
        pieces.append(_INK_RUNS[run] if ink else _PAPER_RUNS[run])
        column += run
        if column < width:
            ink = not ink
        elif column == width:
            column, ink = 0, False
        else:
            raise DataError(f"a row's runs overshoot the width of {width}")
    return b"".join(pieces)
