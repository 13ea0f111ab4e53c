"""Our speed beside peers on the same cores. `ratio` is the runner's time over ours."""

import itertools
import os
import subprocess
import sys
import tempfile
import zipfile
from functools import partial
from pathlib import Path

import numpy as np
from packaging.version import Version
from threadpoolctl import threadpool_info

from benchmarks.pictures import KINDS
from benchmarks.tools import (
    DASTKHAT,
    SHARED,
    Row,
    against_ours,
    glyphs_for_testing,
    is_at_hand,
    production_model,
    race,
)
from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError
from dastkhat.core.parallel import map_chunks, thread_count
from dastkhat.core.params import Params
from dastkhat.core.tables import TRAINING, Table
from dastkhat.glyphs.geometry import fit_square
from dastkhat.models.model import Model
from dastkhat.numerics.neighbours import nearest

_CELLS = 2500
_DECODE = """
import pathlib, sys
from PIL import Image
for path in pathlib.Path(sys.argv[1]).iterdir():
    Image.open(path).load()
"""


def search() -> list[Row]:
    """Exact 1-NN, building the index included, on Hoda and on noise, where nothing is pruned."""
    # Unless told, scikit-learn leaves out cores that share a physical one.
    os.environ.setdefault("OMP_NUM_THREADS", str(thread_count()))
    table, random = Table.read(layout.features("digits-pca")), np.random.default_rng(0)
    hoda = [np.ascontiguousarray(table.part(*p).array("features")) for p in (TRAINING, ["test"])]
    noise = [random.standard_normal(part.shape, np.float32) for part in hoda]
    return [*_search("Hoda", *hoda), *_search("noise", *noise)]


def _search(name: str, samples: np.ndarray, queries: np.ndarray) -> list[Row]:
    import faiss
    from sklearn.neighbors import NearestNeighbors

    _require_one_blas_kernel()

    def with_faiss() -> np.ndarray:
        index = faiss.IndexFlatL2(samples.shape[1])
        index.add(samples)
        return index.search(queries, 1)[0]

    runners = {
        "dastkhat": lambda: nearest(samples, queries, 1)[0] ** 2,
        "faiss": with_faiss,
        "scikit-learn": lambda: (
            NearestNeighbors(n_neighbors=1, algorithm="brute").fit(samples).kneighbors(queries)[0]
            ** 2
        ),
    }
    squares = {runner: run() for runner, run in runners.items()}
    rows = against_ours(f"{name}, {len(queries)} × {len(samples)}", race(runners, 3))
    for row in rows:
        difference = np.abs(squares[row["runner"]] - squares["dastkhat"]).max()
        row["largest_squared_distance_difference"] = float(difference)
    return rows


def _require_one_blas_kernel() -> None:
    """faiss brings an old OpenBLAS. On a processor that it does not know, it is several times
    slower, which would flatter us."""
    pools = [pool for pool in threadpool_info() if pool["internal_api"] == "openblas"]
    if len({pool["architecture"] for pool in pools}) > 1:
        newest = max(pools, key=lambda pool: Version(pool["version"]))["architecture"]
        raise DastkhatError(f"the peers use different kernels. Set OPENBLAS_CORETYPE={newest}.")


def throughput() -> list[Row]:
    """From glyphs to labels, beside HOG with an SVC fitted on the same images."""
    from skimage.feature import hog
    from sklearn.svm import SVC

    def describe(glyphs: list[np.ndarray]) -> np.ndarray:
        return np.array([hog(fit_square(glyph, 32), cells_per_block=(2, 2)) for glyph in glyphs])

    train, test = Table.read(layout.glyphs("digits"), ["train"]), glyphs_for_testing("digits", 5000)
    peer = SVC(C=10, cache_size=1000).fit(describe(train.glyphs()), train.codes())
    model, glyphs = Model.load(production_model("digits")), test.glyphs()
    runners = {
        "dastkhat": lambda: map_chunks(
            lambda g: model.classify(model.extract(g)).codes, glyphs, 256
        ),
        "HOG and SVC": lambda: peer.predict(describe(glyphs)),
    }
    accuracy = {name: float(np.mean(run() == test.codes())) for name, run in runners.items()}
    rows = against_ours(f"{len(glyphs)} digits", race(runners, 3))
    return [{**row, "accuracy": accuracy[row["runner"]]} for row in rows]


def files() -> list[Row]:
    """`dastkhat predict` on 2,500 photographed cells, beside a process that only decodes them."""
    if not is_at_hand(cells := SHARED / "forms" / "cells.zip"):
        return []
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(cells) as archive:
        names = [name for name in archive.namelist() if name.endswith(".png")]
        for number, name in zip(range(_CELLS), itertools.cycle(names)):
            Path(folder, f"{number}.png").write_bytes(archive.read(name))
        predict = [*DASTKHAT, "predict", "--format", "csv", folder, "--model"]
        commands = {
            "dastkhat": [*predict, production_model("digits")],
            "dastkhat, with no network": [*predict, Params.load().classifier_cell("digits").model],
            "Pillow": [sys.executable, "-c", _DECODE, folder],
        }
        run = partial(subprocess.run, check=True, capture_output=True)
        seconds = race({name: partial(run, command) for name, command in commands.items()}, 7)
    return against_ours(f"{_CELLS} cells, on {thread_count()} cores", seconds)


def startup() -> list[Row]:
    """`dastkhat predict` on one picture, beside importing what it cannot do without."""
    subprocess.run([*DASTKHAT, "promote", "digits"], check=True, stdout=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        picture, glyph = Path(folder, "digit.png"), glyphs_for_testing("digits", 1).glyphs()[0]
        picture.write_bytes(KINDS["black ink"](glyph, np.random.default_rng(0)))
        commands = {
            "dastkhat": [*DASTKHAT, "predict", picture],
            "import numpy, cv2": [sys.executable, "-c", "import numpy, cv2"],
        }
        run = partial(subprocess.run, check=True, capture_output=True)
        seconds = race({name: partial(run, command) for name, command in commands.items()}, 15)
    return against_ours("one picture, by the champion", seconds)
