"""Whose method each row of the results is."""

from dastkhat.core import methods, own_code
from dastkhat.core.params import Params, Recipe

MEANINGS = {
    "paper": "a paper's preprocessing, features and classifier",
    "adapted": "a paper's classifier on features that the paper did not use",
    "ours": "dastkhat's own method or control",
    "yours": "it has a module of the project's, or a classifier of scikit-learn",
}
# Preprocessing, features and classifier, as the papers join them.
_PAPERS = {
    ("paper", "pca", "knn"),
    ("paper", "pca", "mlp"),
    ("box", "pca", "ecoc"),
    ("centred", "pca", "cbwsvm"),
    ("centred", "pca_lda", "cbwsvm"),
    ("box", "wavelet", "c45"),
    ("blocks", "profile", "mlp"),
}


def origin(params: Params, recipe: Recipe) -> str:
    """A key of `MEANINGS`. It goes by the methods, whatever their settings."""
    features = params["features"][recipe.features]
    preprocess = params["preprocess"][features["preprocess"]]
    chain = preprocess["method"], features["method"], recipe.classifier
    library = {name for kind in methods.KINDS for name in methods.available(kind)}
    if not set(chain) <= library - {"sklearn", *own_code.in_project(params.root)}:
        return "yours"
    if chain in _PAPERS:
        return "paper"
    return "adapted" if recipe.classifier in {last for *_, last in _PAPERS} else "ours"


def footing(params: Params, dataset: str, name: str) -> dict[str, str]:
    """The columns that tell which rows stand on equal features, and whose they are."""
    recipe = params.recipe(dataset, name)
    return {
        "origin": origin(params, recipe),
        "features": recipe.features + "+network" * recipe.has_network,
        "classifier": recipe.classifier,
    }
