"""Joining a trained network to the production classifier, and calibrating the two as one.

The network stays as it is. Small sources get classifiers of their own on its embedding, which take
seconds and can be cross-fitted.
"""

from dataclasses import replace

import numpy as np
import polars as pl

from dastkhat.core.parallel import map_processes
from dastkhat.core.tables import Table
from dastkhat.models.blend import scores_over, spread_over
from dastkhat.models.model import Model, Part
from dastkhat.models.network import run_network
from dastkhat.models.training import is_cross_fitted
from dastkhat.models.vote import Temperatures, Vote
from dastkhat.network.examples import ExampleStream, part_of
from dastkhat.network.latin_strokes import latin_digit
from dastkhat.network.variation import slightly_varied
from dastkhat.production.calibration import choose_threshold, fit_temperature, threshold_leaving
from dastkhat.production.copies import fit_with_copies
from dastkhat.production.recipe import ProductionRecipe
from dastkhat.production.reviewed import without_noise

_GLYPHS_AT_ONCE = 2048
# A style's gate learns to stay shut for this many marks that are no handwriting of its script.
# Print is among them, as the style's classifier has seen none and would make it unsure.
_FOREIGN_MARKS = 2000
_FOREIGN_PARTS = (
    "latin", "composed latin", "printed", "other alphabet", "spoiled", "dash", "fence",
)  # fmt: skip
# With fewer held-out Latin digits than this, nothing shows when an answer is safe.
_LEAST_LATIN = 20
# More would slow every retrain, and the network learns from them all.
_MOST_LATIN = 12_000
_COMPOSED_OF_A_DIGIT = 100


def fit_vote(
    recipe: ProductionRecipe,
    onnx: bytes,
    weight: float,
    examples: Table,
    features: Table,
    glyphs: Table,
) -> Model:
    """The recipe's `extractor` is the trained production model, and `examples` is the table that
    the network learned from. The other two hold the training and the holdout rows."""
    alone, (features, glyphs, _) = recipe.extractor, without_noise(features, glyphs)
    vote = Vote(onnx, [alone.labels.index(label) for label in examples.about["labels"]], weight)
    parts = {role: alone.parts[role] for role in ("preprocess", "features", "classifier")}
    about = {**alone.about, "recipe": recipe.cell.recipe}
    model = Model(alone.labels, alone.texts, parts, about, alone.temperature, vote=vote)
    small = is_cross_fitted(features)
    main = ~small & (features.rows["split"] == "train").to_numpy()
    features = _with_network(vote, features, glyphs, needed=~main | small.any())
    holdout = features.where(~small).part("holdout")
    truth = holdout.codes()[:, None] == model.classes
    vote.temperatures = _temperatures(model, vote, "classifier", holdout.array("features"), truth)
    if len(part_of(examples, "latin", "holdout")) >= _LEAST_LATIN:
        _add_latin(model, vote, recipe, examples)
    foreign = _foreign_marks(examples, recipe.seed) if small.any() else []
    return recipe.add_small_sources(model, features, glyphs, main, foreign)


def _with_network(vote: Vote, features: Table, glyphs: Table, needed: np.ndarray) -> Table:
    """The features as `Model.extract` would give them, but with zeros where they are not needed.
    It scales the embedding so that it counts as much as the extractor's features."""
    wanted, own = glyphs.where(needed), features.array("features")
    starts = range(0, len(wanted), _GLYPHS_AT_ONCE)
    jobs = [(vote.onnx, wanted.glyphs(start, _GLYPHS_AT_ONCE)) for start in starts]
    found = np.vstack(list(map_processes(_outputs, jobs, "network's features")))
    outputs = np.zeros((len(features), found.shape[1]), np.float32)
    outputs[needed] = found
    in_holdout = (features.rows["split"] == "holdout").to_numpy()
    embedding = outputs[:, : -vote.width]
    spreads = [float(part[in_holdout].var(axis=0).sum()) or 1.0 for part in (own, embedding)]
    vote.embedding_scale = float(np.sqrt(spreads[0] / spreads[1]))
    embedding *= vote.embedding_scale
    return features.derive("features", np.hstack([own, outputs]))


def _outputs(job: tuple[bytes, list[np.ndarray]]) -> np.ndarray:
    return run_network(*job)


def _temperatures(
    model: Model, vote: Vote, role: str, features: np.ndarray, truth: np.ndarray
) -> Temperatures:
    """For the script of the classifier in that `role`, from held-out glyphs."""
    classifier, classes, heads = model.parts[role].estimator, model.classes, vote.heads(features)
    narrow = features[:, : classifier.n_features_in_]
    head, joined = (
        (heads.latin, vote.latin_scores) if role == "latin" else (heads.own, vote.own_scores)
    )
    of_network = fit_temperature(spread_over(head, vote.codes, classes), truth)
    of_classifier = fit_temperature(scores_over(classifier, narrow, classes), truth)
    scores = joined(classifier, features, classes, (of_network, of_classifier, 1.0))
    return of_network, of_classifier, fit_temperature(scores, truth)


def _add_latin(model: Model, vote: Vote, recipe: ProductionRecipe, examples: Table) -> None:
    """A classifier like the main one, so that Latin digits have a vote too, and their threshold."""
    latin = examples.where(pl.col("part").is_in(["latin", "printed latin"]))
    latin = Table(latin.rows.sort("id"), {"labels": model.labels})
    training, holdout = latin.part("train"), latin.part("holdout")
    composed = _composed_latin(examples.about["labels"], recipe.seed)
    training.rows = pl.concat([training.rows.head(_MOST_LATIN), composed], how="diagonal_relaxed")
    extractor = replace(model.extractor(), vote=None)
    rows = training.derive("features", extractor.extract(training.glyphs()))
    classifier = replace(recipe.classifier)
    fit_with_copies(
        classifier, extractor, rows, training, recipe.copies, recipe.seed, scribbles=False
    )
    model.parts["latin"] = Part.of(classifier)

    features, truth = model.extract(holdout.glyphs()), holdout.codes()[:, None] == model.classes
    vote.latin_temperatures = _temperatures(model, vote, "latin", features, truth)
    codes, confidence, _ = model.decide(model.score(features).latin)
    vote.latin_threshold = max(
        choose_threshold(confidence, codes == holdout.codes(), recipe.target_error),
        threshold_leaving(confidence, recipe.least_unsure),
    )


def _composed_latin(labels: list[str], seed: int) -> pl.DataFrame:
    """Without these the classifier would outvote the network on a crossed 7, or a 1 with a foot."""
    random, wanted = np.random.default_rng(seed), labels * _COMPOSED_OF_A_DIGIT
    glyphs = [slightly_varied(latin_digit(label, random), random) for label in wanted]
    return pl.DataFrame(
        {
            "id": [f"composed-{number}" for number in range(len(glyphs))],
            "label": wanted,
            "split": "train",
            "height": [len(glyph) for glyph in glyphs],
            "width": [glyph.shape[1] for glyph in glyphs],
            "pixels": [glyph.tobytes() for glyph in glyphs],
        }
    )


def _foreign_marks(examples: Table, seed: int) -> list[np.ndarray]:
    stream = ExampleStream(examples, seed)
    parts = [part for part in stream.parts if part in _FOREIGN_PARTS]
    return [example.glyph for example in stream.take(_FOREIGN_MARKS, parts)]
