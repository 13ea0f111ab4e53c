"""The methods on Hoda, and the studies of the papers."""

from collections.abc import Callable, Mapping
from functools import partial

from manual.markdown import percent, table
from manual.recorded import Recorded, Row, Rows

_DATASETS = ("digits", "letters")
_BASELINES = ("ECOC", "SVM", "bagging", "boosting", "k-NN", "MLP", "tree")


def _points(share: float) -> str:
    return f"{100 * share:.2f}"


def _ranked(recorded: Recorded, dataset: str) -> list[Row]:
    """The models that were trained on all the images, best first."""
    whole = recorded.report("results").where(dataset=dataset, rate=1)
    return sorted(whole, key=lambda row: -row["accuracy"])


def headline(recorded: Recorded) -> str:
    rows = []
    for dataset in _DATASETS:
        ranked = Rows(_ranked(recorded, dataset))
        for whose, row in (
            ("the best of the papers' methods", ranked.where(origin="paper")[0]),
            ("ours, for daily use", ranked.one(recipe="cnn-svm")),
        ):
            name = f"`{row['recipe']}`, {whose}"
            rows.append([dataset.capitalize(), name, percent(row["accuracy"], 2)])
    return table(["Data", "Method", "Right"], rows)


def datasets(recorded: Recorded) -> str:
    keys = (
        "dataset",
        "classes",
        "train_images",
        "holdout_images",
        "test_images",
        "test_duplicates",
    )
    headings = [
        "Data set",
        "Classes",
        "Training",
        "Holdout",
        "Test",
        "Test images also in training",
    ]
    return table(headings, [[row[key] for key in keys] for row in recorded.report("datasets")])


def grid(dataset: str, recorded: Recorded) -> str:
    results = recorded.report("results").where(dataset=dataset)
    rates, rows = results.distinct("rate"), []
    for best in _ranked(recorded, dataset):
        own = {
            row["rate"]: _points(row["accuracy"]) for row in results.where(recipe=best["recipe"])
        }
        rows.append([f"`{best['recipe']}`", best["origin"], *(own.get(r, "") for r in rates)])
    return table(["Recipe", "Origin", *map(_share, rates)], rows)


def _share(rate: int) -> str:
    return f"1/{rate}" if rate > 1 else "All"


def claims(recorded: Recorded) -> str:
    rows = [
        [
            *(row["paper"], row["claim"], f"{row['claimed']:.2f}", f"{row['ours']:.2f}"),
            "{gap:+.2f} ({gap_low:+.2f} to {gap_high:+.2f})".format(**row),
            row["verdict"],
        ]
        for row in recorded.report("claims").where(headline="true")
    ]
    return table(["Paper", "Claim", "Theirs", "Ours", "Gap (95% interval)", "Verdict"], rows)


def sieves(recorded: Recorded) -> str:
    found = recorded.study("sieves")
    rates, rows = found.distinct("setting")[1:], []
    for classifier in found.distinct("experiment"):
        own = found.where(experiment=classifier)
        for sieve in own.distinct("method")[1:]:
            values = [_points(own.one(method=sieve, setting=rate)["value"]) for rate in rates]
            rows.append([classifier, f"`{sieve}`", *values])
    return table(["Classifier", "Sieve", *map(_share, rates)], rows)


def mfd_steps(recorded: Recorded) -> str:
    steps = recorded.study("mfd").where(experiment="step left out")
    rows = [
        [row["setting"], _points(row["value"])]
        for row in steps
        if row["setting"] != "shear, for rotation"
    ]
    return table(["Step left out", "1-NN on all the digits"], rows)


def ecoc(recorded: Recorded) -> str:
    claimed, authors = recorded.report("claims").where(paper="ECOC"), recorded.study("ecoc-authors")
    ours = (
        authors.where(experiment="table 1"),
        authors.where(experiment="a random 70"),
        recorded.study("ecoc").where(experiment="table 1"),
    )
    rows = []
    for method in _BASELINES:
        values = ["".join(_points(r["value"]) for r in own.where(method=method)) for own in ours]
        rows.append([method, claimed.one(claim=f"{method} on 20 components")["claimed"], *values])
    headings = ["Ours, on its authors' sets", "The same, with a random 70", "Ours, on Hoda"]
    return table(["Its table 1", "The paper", *headings], rows)


def cbwsvm(recorded: Recorded) -> str:
    found, claimed, rows = recorded.study("cbwsvm"), recorded.report("claims"), []
    methods = ("CBWSVM, PCA-LDA", "plain SVM, PCA-LDA")
    cases = {"None turned": ("table III", 30, "30 features")}
    for angle in (15, 30, 45):
        cases[f"30% turned by {angle}°"] = ("table IV", angle, f"30% turned by {angle}°")
    for name, (experiment, setting, claim) in cases.items():
        own = found.where(experiment=experiment, setting=setting)
        theirs = claimed.one(claim=f"{methods[0]}, {claim}")["claimed"]
        rows.append([name, theirs, *(_points(own.one(method=m)["value"]) for m in methods)])
    return table(["Images", "The paper", "Our CBWSVM", "One plain SVM"], rows)


def _by_setting(heading: str, lines: Mapping[str, Rows]) -> str:
    """A column for each setting."""
    settings = next(iter(lines.values())).distinct("setting")
    rows = [
        [name, *(_points(own.one(setting=setting)["value"]) for setting in settings)]
        for name, own in lines.items()
    ]
    names = [f"`{own}`" if isinstance(own, str) else f"{own:,}" for own in settings]
    return table([heading, *names], rows)


def _by_method(heading: str, found: Rows) -> str:
    return _by_setting(
        heading, {name: found.where(method=name) for name in found.distinct("method")}
    )


def wavelet(recorded: Recorded) -> str:
    found = recorded.study("wavelet")
    lines = {
        method + how: found.where(experiment=f"readings{how}, on the holdout", method=method)
        for how in ("", ", not thinned")
        for method in ("C4.5", "SVM")
    }
    return _by_setting("Classifier", lines)


def wavelet_sizes(recorded: Recorded) -> str:
    return _by_method("Classifier", recorded.study("wavelet").where(experiment="training size"))


def wavelet_training(recorded: Recorded) -> str:
    found = recorded.study("wavelet").where(experiment="training")
    return table(
        ["Tree", "On its training images"], [[r["method"], _points(r["value"])] for r in found]
    )


def profile(recorded: Recorded) -> str:
    found = recorded.study("profile").where(experiment="training size")
    names = {"the training file": "one pool", "the test file": "the test file"}
    return _by_setting("Tested on", {name: found.where(method=key) for name, key in names.items()})


PARTS: dict[str, Callable[[Recorded], str]] = {
    "headline-methods": headline,
    "datasets": datasets,
    "grid-digits": partial(grid, "digits"),
    "grid-letters": partial(grid, "letters"),
    "claims": claims,
    "sieves": sieves,
    "mfd-steps": mfd_steps,
    "ecoc": ecoc,
    "cbwsvm": cbwsvm,
    "wavelet": wavelet,
    "wavelet-sizes": wavelet_sizes,
    "wavelet-training": wavelet_training,
    "profile": profile,
}
