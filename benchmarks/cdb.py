"""Writing Hoda's two `.cdb` formats, for benchmarks and tests."""

import struct
from collections import Counter
from collections.abc import Sequence

import numpy as np


def encode_cdb(
    records: Sequence[tuple[int, np.ndarray]],
    letters: bool = False,
    grey: bool = False,
    fixed: bool = False,
) -> bytes:
    """With `fixed`, the header holds the first image's size, which all must have."""
    height, width = records[0][1].shape if fixed else (0, 0)
    counts = Counter(label for label, _ in records)
    if letters:
        head = b"CDB 5.0" + struct.pack("<HBBHHIH", 2000, 1, 1, width, height, len(records), 36)
        head += struct.pack("<36IB", *(counts[label] for label in range(36)), grey) + bytes(1002)
    else:
        head = struct.pack("<HBBBBI", 2000, 1, 1, height, width, len(records))
        head += struct.pack("<128IB", *(counts[label] for label in range(128)), grey) + bytes(501)
    parts = [head]
    for label, image in records:
        payload, sides = image.tobytes() if grey else _runs(image), () if fixed else image.shape
        if letters:
            fields = struct.pack(f"<3H{len(sides)}HI", 0xFFFF, label, 0, *sides[::-1], len(payload))
        else:
            fields = struct.pack(f"<2B{len(sides)}BH", 0xFF, label, *sides[::-1], len(payload))
        parts += [fields, payload]
    return b"".join(parts)


def _runs(image: np.ndarray) -> bytes:
    changes = np.diff(image > 0, axis=1, prepend=False, append=False)
    changes[:, -1] = True
    rows, ends = np.nonzero(changes)
    starts = np.where(np.diff(rows, prepend=-1) > 0, 0, np.roll(ends, 1))
    return (ends - starts).astype(np.uint8).tobytes()
