"""Reading and checking `params.yaml`."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from ruamel.yaml import YAML, YAMLError

from dastkhat.core import layout, methods, own_code
from dastkhat.core.errors import SettingError
from dastkhat.core.layout import Cell
from dastkhat.core.rules import (
    choice,
    command,
    flag,
    list_of,
    mapping,
    name,
    named,
    number,
    refuse,
    section,
    suggest,
    whole,
)
from dastkhat.core.text import detect_encoding


def _rate(value: Any, key: str) -> int:
    if isinstance(value, str):
        refuse(key, "a number in ASCII digits, as DVC puts it in file names", value)
    return int(whole(2)(value, key))


def check_hooks(value: Any, key: str) -> dict[str, str]:
    """A section whose entries are all commented out is read as None."""
    commands = dict.fromkeys(("on_promotion", "on_refusal", "on_failure"), command)
    return dict(section({}, commands)({} if value is None else value, key))


def _check_review(value: Any, key: str) -> dict[str, float]:
    settings = {
        "keep_pages_days": number(0, 36_500),
        "second_check": number(0, 1),
        "lease_minutes": number(0.01, 1440),
        "session_hours": number(0.001, 8760),
    }
    return dict(section({}, settings)({} if value is None else value, key))


NETWORK_RECIPE = "cnn-svm"
_TRAINING = {"steps": whole(1), "width": whole(1), "learning_rate": number(0)}
_NETWORK = section(
    {
        "training": section(_TRAINING, {"demo": section({}, _TRAINING)}),
        "vote": section({"weight": number(0, 1)}, {"least_unsure": named(number(0, 1))}),
    }
)
_SCHEMA = section(
    {
        "seed": whole(0),
        "datasets": named(
            section({"alphabet": choice("digits", "letters", "any")}, {"demo_per_class": whole(10)})
        ),
        "preprocess": named(section({"dataset": name, "method": name}, open=True)),
        "features": named(
            section({"preprocess": name, "method": name}, {"holdout": flag}, open=True)
        ),
        "rates": list_of(_rate),
        "sieve": section({"preprocess": name, "method": name}, open=True),
        "recipes": named(mapping),
        "grid": list_of(
            section(dict.fromkeys(("dataset", "recipe", "features", "classifier"), name))
        ),
        "production": section(
            {
                **dict.fromkeys(("recipe", "preprocess", "features", "classifier"), name),
                "datasets": named(
                    section(
                        {"copies": whole(0), "target_error": number(0, 1)}, {"settings": mapping}
                    )
                ),
            }
        ),
        "promotion": section(
            {
                "min_accuracy": number(0, 1),
                "max_p_value": number(0, 1),
                "max_class_drop": number(0, 1),
                "same_classes": flag,
            },
            dict.fromkeys(
                ("max_source_drop", "max_wrong_ok_rise", "max_unsure_rise", "min_gain"),
                number(0, 1),
            ),
        ),
    },
    {
        "hooks": check_hooks,
        "project": name,
        "network": section({}, {NETWORK_RECIPE: _NETWORK}),
        "review": _check_review,
    },
)


@dataclass(frozen=True)
class Recipe:
    """One recipe on one data set: the name of its features, and its classifier."""

    dataset: str
    name: str
    features: str
    classifier: str
    settings: dict[str, Any]
    has_network: bool = False


@contextmanager
def blame(path: Path) -> Iterator[None]:
    """Name the file in any complaint about a setting."""
    try:
        yield
    except SettingError as error:
        raise SettingError(f"{path.name}: {error}") from None


def read_yaml(path: Path) -> Any:
    data = path.read_bytes()
    if not (encoding := detect_encoding(data)).startswith("utf-8"):
        raise SettingError(
            f"it seems saved as {encoding}, which DVC cannot read. Save it as UTF-8."
        )
    try:
        return YAML(typ="safe").load(data.decode("utf-8-sig"))
    except (YAMLError, UnicodeDecodeError) as error:
        raise SettingError(f"not valid YAML: {error}") from None


@dataclass(frozen=True)
class Params:
    """The checked content of `params.yaml`, and the unfitted estimators that it describes.
    `root` is the folder that the file is in."""

    values: dict[str, Any]
    root: Path = Path()

    @classmethod
    def load(cls, path: Path = layout.PARAMS) -> Self:
        """Check the structure. A method's own settings are checked when it is created."""
        with blame(path):
            params = cls(_SCHEMA(read_yaml(path), ""), path.parent)
            params._check_references()
        return params

    def __getitem__(self, key: str) -> Any:
        return self.values[key]

    def recipes(self) -> list[Recipe]:
        production = self["production"]
        rows = [
            (row["dataset"], row["recipe"], row["features"], row["classifier"], {})
            for row in self["grid"]
        ] + [
            (
                dataset,
                production["recipe"],
                f"{dataset}-{production['features']}",
                production["classifier"],
                entry.get("settings", {}),
            )
            for dataset, entry in production["datasets"].items()
        ]
        found = [
            Recipe(dataset, recipe, features, classifier, {**self["recipes"][recipe], **own})
            for dataset, recipe, features, classifier, own in rows
        ]
        voted_with = found[len(self["grid"]) :] if self.has_network else []
        return found + [replace(item, name=NETWORK_RECIPE, has_network=True) for item in voted_with]

    @property
    def has_network(self) -> bool:
        return bool(self.values.get("network"))

    def of_other_alphabet(self, dataset: str) -> list[str]:
        """The data sets of letters for one of digits, and the other way round."""
        alphabets = {name: entry["alphabet"] for name, entry in self["datasets"].items()}
        other = {"digits": "letters", "letters": "digits"}.get(alphabets[dataset])
        return [name for name in sorted(alphabets) if alphabets[name] == other]

    def recipe(self, dataset: str, recipe: str) -> Recipe:
        known = {item.name: item for item in self.recipes() if item.dataset == dataset}
        if recipe not in known:
            raise SettingError(f"{dataset} has no recipe {recipe} ({suggest(recipe, known)})")
        return known[recipe]

    def cells(self) -> list[Cell]:
        rates = [1, *sorted(self["rates"])]
        return [
            Cell(item.dataset, item.name, rate)
            for item in self.recipes()
            for rate in ([1] if item.has_network else rates)
        ]

    def production_cells(self, datasets: Sequence[str] | None = None) -> list[Cell]:
        known = self["production"]["datasets"]
        for dataset in datasets or []:
            if dataset not in known:
                raise SettingError(
                    f"params.yaml has no production.datasets.{dataset} ({suggest(dataset, known)})"
                )
        recipe = NETWORK_RECIPE if self.has_network else self["production"]["recipe"]
        return [Cell(dataset, recipe) for dataset in datasets or known]

    def classifier_cell(self, dataset: str) -> Cell:
        """The production model without any network."""
        return Cell(dataset, self["production"]["recipe"])

    def preprocessor(self, step: str) -> Any:
        return self._create("preprocess", self["preprocess"][step], f"preprocess.{step}")

    def extractor(self, step: str) -> Any:
        return self._create("features", self["features"][step], f"features.{step}")

    def sieve(self, rate: int) -> Any:
        if self["sieve"]["method"] == "prototypes" and "prototypes" not in own_code.in_project(
            self.root
        ):
            raise SettingError(
                "params.yaml: sieve.method cannot be prototypes, which makes new points where "
                "the pipeline stores ids. Use it from Python, as studies/sieves.py does."
            )
        return self._create("sieves", {**self["sieve"], "rate": rate}, "sieve")

    def classifier(self, recipe: Recipe) -> Any:
        key = f"recipes.{recipe.name}"
        with blame(layout.PARAMS):
            return methods.create(
                "classifiers", recipe.classifier, recipe.settings, key, self["seed"], self.root
            )

    def check_methods(self) -> None:
        """Check every method's settings, so that a long run does not fail halfway."""
        for step in self["preprocess"]:
            self.preprocessor(step)
        for step in self["features"]:
            self.extractor(step)
        for recipe in self.recipes():
            self.classifier(recipe)
        self.sieve(2)

    def _create(self, kind: str, entry: Mapping[str, Any], key: str) -> Any:
        wiring = {"method", "dataset", "preprocess", "holdout"}
        settings = {item: value for item, value in entry.items() if item not in wiring}
        with blame(layout.PARAMS):
            return methods.create(kind, entry["method"], settings, key, self["seed"], self.root)

    def _lookup(self, table: str, entry: str, key: str) -> dict[str, Any]:
        if entry not in self[table]:
            raise SettingError(f"{key} needs {table}.{entry} ({suggest(entry, self[table])})")
        return dict(self[table][entry])

    def _check_references(self) -> None:
        for step, entry in self["preprocess"].items():
            self._lookup("datasets", entry["dataset"], f"preprocess.{step}.dataset")
        for step, entry in self["features"].items():
            self._lookup("preprocess", entry["preprocess"], f"features.{step}.preprocess")
        for dataset in self["datasets"]:
            self._lookup("preprocess", f"{dataset}-{self['sieve']['preprocess']}", "sieve")
        for index, row in enumerate(self["grid"]):
            self._lookup("recipes", row["recipe"], f"grid[{index}].recipe")
            self._check_features(row["features"], row["dataset"], f"grid[{index}]")
        self._check_production()
        cells = self.cells()
        for cell in cells:
            if cells.count(cell) > 1:
                raise SettingError(f"grid has {cell.recipe} on {cell.dataset} twice")

    def _check_features(self, step: str, dataset: str, key: str) -> tuple[Any, Any]:
        self._lookup("datasets", dataset, key)
        features = self._lookup("features", step, key)
        preprocess = self["preprocess"][features["preprocess"]]
        if preprocess["dataset"] != dataset:
            raise SettingError(f"{key}: features.{step} is made from {preprocess['dataset']}")
        return preprocess, features

    def _check_production(self) -> None:
        production = self["production"]
        if production["recipe"] == NETWORK_RECIPE and NETWORK_RECIPE not in self["recipes"]:
            raise SettingError(
                "production.recipe names the classifier that a network votes with, such as "
                f"gradient-svm. It is the section `network` that turns {NETWORK_RECIPE} on."
            )
        self._lookup("recipes", production["recipe"], "production.recipe")
        for dataset in production["datasets"]:
            step, key = f"{dataset}-{production['features']}", f"production.datasets.{dataset}"
            preprocess, features = self._check_features(step, dataset, key)
            if not features.get("holdout"):
                raise SettingError(f"{key} needs features.{step}.holdout: true")
            # dvc.yaml takes the modules that the stage depends on from these two names.
            for kind, entry in (("preprocess", preprocess), ("features", features)):
                if entry["method"] != production[kind]:
                    raise SettingError(f"production.{kind} must be {entry['method']}, for {step}")
