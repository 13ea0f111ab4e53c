"""Where a project keeps its files, relative to its root. `dvc.yaml` names the same paths."""

from pathlib import Path
from typing import NamedTuple

PARAMS = Path("params.yaml")
RAW = Path("data/raw")
METHODS = Path("methods")
FINGERPRINTS = Path("data/methods")
REPORTS = Path("reports")
CLAIMS = REPORTS / "claims.csv"
STATE = Path(".dastkhat")
# The source of a data set that holds what a person confirmed in review.
REVIEWED = "dastkhat-review"
# The data sets that only the network learns from.
EXTRAS = ("latin", "printed")


def is_representative(source: str) -> bool:
    """Whether a source is a fair sample of its handwriting. Reviewed crops are not: they were
    picked for being hard. Such a source is trained on, but gives no accuracy and no threshold."""
    return source != REVIEWED


def is_root(folder: Path) -> bool:
    return (folder / PARAMS).is_file() and (folder / ".dvc").is_dir()


def find_root() -> Path | None:
    """Of the project that the current folder is in."""
    here = Path.cwd()
    return next(filter(is_root, (here, *here.parents)), None)


def fingerprint(method: str, stage: str | None = None) -> Path:
    """Of a method's code, or of all the code that a stage runs with that method."""
    return FINGERPRINTS / (f"{method}.{stage}" if stage else method)


def kept_method(reference: str) -> Path:
    """The folder with a module of the project's, as a registered version was trained with it."""
    return STATE / "methods" / reference


def glyphs(dataset: str) -> Path:
    return Path("data/glyphs", f"{dataset}.parquet")


def extra(dataset: str) -> Path:
    return Path("data/extras", f"{dataset}.parquet")


def network_examples(dataset: str) -> Path:
    return Path("data/network", f"{dataset}.parquet")


def network(dataset: str) -> Path:
    return Path("data/network", f"{dataset}.onnx")


def images(name: str) -> Path:
    return Path("data/images", f"{name}.parquet")


def features(name: str) -> Path:
    return Path("data/features", f"{name}.parquet")


def extractor(name: str) -> Path:
    return Path("data/features", f"{name}.model")


def sieve(dataset: str, rate: int) -> Path:
    return Path("data/sieves", f"{dataset}-{rate}.parquet")


class Cell(NamedTuple):
    """One model of the grid, and its files."""

    dataset: str
    recipe: str
    rate: int = 1

    @property
    def name(self) -> str:
        return f"{self.dataset}-{self.recipe}-{self.rate}"

    @property
    def model(self) -> Path:
        return Path("models", f"{self.name}.model")

    @property
    def predictions(self) -> Path:
        return Path("data/predictions", f"{self.name}.parquet")

    @property
    def metrics(self) -> Path:
        return REPORTS / "metrics" / f"{self.name}.json"

    @property
    def form_metrics(self) -> Path:
        """On the typed forms that are held out."""
        return REPORTS / "metrics" / "forms" / f"{self.name}.json"

    @property
    def accuracy(self) -> Path:
        """The one figure that DVC shows, as it makes a column of each."""
        return REPORTS / "accuracy" / f"{self.name}.json"

    @property
    def curves(self) -> Path:
        """Of its network's training."""
        return Path("data/network", f"{self.name}-curves.json")

    def plot(self, kind: str) -> Path:
        return REPORTS / "plots" / kind / f"{self.name}.csv"

    def timing(self, step: str) -> Path:
        return Path("data/timings", f"{self.name}-{step}.json")
