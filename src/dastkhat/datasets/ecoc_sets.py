"""The ten sets of letters that the ECOC paper's authors published, as principal components."""

import hashlib
import io
from pathlib import Path

import numpy as np

from dastkhat.core import layout
from dastkhat.core.errors import DataError
from dastkhat.core.files import blob_id

NAME = "ecoc"
FOLDER = layout.RAW / NAME
LABELS = "Class.mat"
BLOB_IDS = {
    LABELS: "ff3673126ae276459348e708ff3461dd5bc29967",
    "R1.mat": "9a477fc0173566199cc7f666c58d3344f6381aa2",
    "R2.mat": "a2c3fefab7f3004c0bf656073a74aac59437beb6",
    "R3.mat": "c1a84f8255c843d9a4316c2b1baa9a1557c7b5cd",
    "R4.mat": "02a4d112b22c9edf1e0cd62e991703d16de7dfd4",
    "R5.mat": "f25572e9e5029946fd935e4042cc7832c7b0920a",
    "R6.mat": "f0e2cedf056a143664cec4fc43db2c51e3c69fd0",
    "R7.mat": "9f0b2c6f15041709295961a15da4fbff27f0c59f",
    "R8.mat": "5edae0accf143dbfe9e04421914e05f9ad305997",
    "R9.mat": "3a5dea65dd96a4d8c3ca140883fabe2aff77202a",
    "R10.mat": "d9afbf223350a0f252685da242f0991b69acd858",
}
DATA_HASH = hashlib.sha256("".join(BLOB_IDS.values()).encode()).hexdigest()[:16]


def missing(folder: Path = FOLDER) -> list[str]:
    return [name for name in BLOB_IDS if not (folder / name).is_file()]


def read_sets() -> tuple[list[np.ndarray], np.ndarray]:
    """Each set's features (3200, 20), and the classes that they share, a hundred of each."""
    sets = [_read(name, "Y").T for name in BLOB_IDS if name != LABELS]
    return sets, _read(LABELS, "group").ravel().astype(int)


def _read(name: str, variable: str) -> np.ndarray:
    from scipy.io import loadmat

    data = (FOLDER / name).read_bytes()
    if blob_id(data) != BLOB_IDS[name]:
        raise DataError(
            f"{FOLDER / name} differs from the published file. Move it away, and run "
            f"`dastkhat data fetch {NAME}`."
        )
    return np.asarray(loadmat(io.BytesIO(data))[variable])
