"""The source that holds the crops which a person confirmed in `dastkhat review`.

It has a folder for each class, of glyphs as the model saw them, in black on white.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PIL import Image

from dastkhat.core.errors import DataError, notify
from dastkhat.core.layout import REVIEWED
from dastkhat.core.text import listed, printable
from dastkhat.datasets.catalogue import files_under
from dastkhat.datasets.sources import Sample, content_digest


def reviewed_folder(folder: Path) -> Path:
    """In the data set's `folder`."""
    return folder / REVIEWED


def class_folder(label: str, text: str) -> str:
    """It names both, as a label alone may mean another character in another data set."""
    parts = dict.fromkeys((label, text))
    return "-".join(re.sub(r"\W", lambda sign: f"%{ord(sign[0]):x}%", part) for part in parts)


def reviewed_samples(folder: Path, others: Sequence[Sample]) -> list[Sample]:
    """Those of the data set in `folder`, whose other sources hold the `others`."""
    if not (folder / REVIEWED).is_dir():
        return []
    kinds = {class_folder(kind.label, kind.shown): kind for kind in {s.kind for s in others}}
    found, strangers = defaultdict(list), []
    for path in files_under(folder / REVIEWED):
        name = printable(path.relative_to(folder).as_posix())
        if kind := kinds.get(path.parent.name):
            glyph = _glyph(path)
            digest = content_digest(glyph)
            found[digest].append(Sample(name, kind, False, digest, glyph, REVIEWED))
        else:
            strangers.append(name)
    # Otherwise a test image could come back as training data, by way of the queue.
    known = found.keys() & {content_digest(sample.glyph) for sample in others}
    disputed = {digest for digest, same in found.items() if len({s.kind for s in same}) > 1}
    left_out = {
        "whose class no other source has": strangers,
        "that another source holds": [found[digest][0].source for digest in known],
        "that were given two labels": [found[digest][0].source for digest in disputed],
    }
    for cause, names in left_out.items():
        if names:
            notify(f"left out {len(names):,} reviewed crops {cause}: {listed(sorted(names))}")
    unwanted = known | disputed
    return [same[0] for digest, same in found.items() if digest not in unwanted]


def _glyph(path: Path) -> np.ndarray:
    try:
        with Image.open(path) as picture:
            glyph = 255 - np.asarray(picture.convert("L"))
    except (OSError, ValueError, SyntaxError) as error:
        raise DataError(f"{printable(str(path))}: damaged ({error}). Delete it.") from None
    if not glyph.any():
        raise DataError(f"{printable(str(path))}: it is blank. Delete it.")
    return glyph
