"""The production recipe on small sources, and the contest between two of its models."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from dastkhat.classifiers.svm import KernelSVM
from dastkhat.core.layout import REVIEWED, Cell
from dastkhat.core.params import Params
from dastkhat.core.tables import TRAINING
from dastkhat.datasets.alphabets import hoda_class
from dastkhat.datasets.sources import Sample, content_digest
from dastkhat.datasets.tabulation import tabulate
from dastkhat.features.gradient import GradientFeatures
from dastkhat.lifecycle.comparison import compare, fair_images
from dastkhat.models import training
from dastkhat.models.blend import blend_scores
from dastkhat.models.by_source import source_rows
from dastkhat.models.model import Model, Part
from dastkhat.preprocess.moments import MomentPreprocessor
from dastkhat.production.calibration import calibrate, choose_threshold
from dastkhat.production.copies import fit_with_copies
from dastkhat.production.folds import folds_of
from dastkhat.production.recipe import ProductionRecipe
from dastkhat.production.styles import style_masks
from tests.projects import ROOT
from tests.samples import drawn

GATES = Params.load(ROOT / "params.yaml")["promotion"]
CELL = Cell("digits", "gradient-svm")


@pytest.fixture(autouse=True, scope="module")
def smaller_sources():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(training, "SMALL_SOURCE", 600)
        yield


def source(name, records):
    return [
        Sample(name, hoda_class("digits", c), False, content_digest(glyph), glyph, name)
        for c, glyph in records
    ]


def foreign(per_class, seed):
    """A style that writes upside down, so that its ۷ is the other's ۸."""
    return [(c, np.ascontiguousarray(glyph[::-1])) for c, glyph in drawn("digits", per_class, seed)]


LARGE, STYLE = source("large", drawn("digits", 120)), source("hand", foreign(16, 1))


def prepared(samples):
    glyphs = tabulate(samples, "digits", demo=False).part(*TRAINING)
    preprocessor = MomentPreprocessor()
    images = glyphs.derive("image", preprocessor.transform(glyphs.glyphs()))
    fitting = training.extractor_set(images, holdout=True)
    extractor = GradientFeatures(components=60).fit(fitting.array("image"), fitting.codes())
    parts = {"preprocess": Part.of(preprocessor), "features": Part.of(extractor)}
    model = Model(glyphs.about["labels"], glyphs.about["texts"], parts)
    return model, images.derive("features", extractor.transform(images.array("image"))), glyphs


def trained(samples, copies=1):
    extractor, features, glyphs = prepared(samples)
    recipe = ProductionRecipe(CELL, extractor, KernelSVM(), copies, 0.0005, 0)
    return recipe.fit(features, glyphs), glyphs


def as_released(samples):
    """What the stage of an older project makes: it trains on all but the holdout, and no record."""
    extractor, features, glyphs = prepared(samples)
    fit_with_copies(classifier := KernelSVM(), extractor, features.part("train"), glyphs, 1, 0)
    model = training.assemble(extractor, classifier, CELL, 0)
    calibrate(model, features.part("holdout"), 0.01)
    return model


@pytest.fixture(scope="module")
def plain():
    return trained(LARGE)[0]


@pytest.fixture(scope="module")
def taught():
    return trained(LARGE + STYLE)


def accuracy(model, records):
    codes, glyphs = zip(*records, strict=True)
    return np.mean(model.classify(model.extract(glyphs)).codes == codes)


def hard_crops():
    """Of the foreign style, with a tenth of them unreadable, as their labels are anything."""
    records = foreign(16, 1)
    records[::10] = [((c + 3) % 10, glyph) for c, glyph in records[::10]]
    return source(REVIEWED, records)


@pytest.mark.parametrize("added", [LARGE, LARGE[::4]], ids=["beside a large source", "a small one"])
def test_reviewed_crops_are_learned_but_set_no_threshold_and_no_figure(added):
    before = trained(added)[0]
    model, glyphs = trained(added + hard_crops())
    assert accuracy(model, foreign(10, 2)) > 0.2 + accuracy(before, foreign(10, 2))
    assert [row["source"] for row in source_rows(model.about)] == ["large"]
    typical = fair_images(model, None, glyphs.where(glyphs.is_representative()))
    if added is LARGE:
        codes, confidence, _ = model.classify(model.extract(typical.glyphs()))
    else:
        own = np.isin(model.seen["cross_fitted"], typical.numeric_ids())
        codes, confidence = model.seen["codes"][own], model.seen["confidence"][own]
    threshold = choose_threshold(confidence, codes == typical.codes(), 0.0005)
    assert model.threshold == pytest.approx(threshold, abs=1e-4)
    _, evidence = compare(model, before, glyphs, GATES)
    assert evidence["accuracy"] == evidence["sources"]["large"]["accuracy"]
    assert REVIEWED in evidence["best_gain"]


def test_no_reviewed_crop_is_both_fitted_and_judged_and_mistyped_ones_are_not_learned(plain):
    records = foreign(30, 1)
    records[::10] = [((c + 3) % 10, glyph) for c, glyph in records[::10]]
    crops = source(REVIEWED, records)
    crops[::10] = [sample._replace(source="mistyped") for sample in crops[::10]]
    model, glyphs = trained(LARGE + crops)
    judged = fair_images(model, plain, glyphs.where(~glyphs.is_representative()))
    assert 50 < len(judged) < 100 and not np.isin(judged.numeric_ids(), model.seen["trained"]).any()
    offered = glyphs.where(~glyphs.is_representative() & ~training.is_kept_back(glyphs))
    is_learned = np.isin(offered.numeric_ids(), model.seen["trained"])
    is_mistyped = (offered.rows["source"] == "mistyped").to_numpy()
    assert is_learned[is_mistyped].mean() < 0.35 and is_learned[~is_mistyped].mean() > 0.9
    assert model.about["reviewed_doubted"] == (~is_learned).sum()


def test_accepted_answers_cannot_block_a_source_that_teaches_better(plain):
    glyphs = [glyph for _, glyph in foreign(30, 5)]
    accepted = zip(plain.classify(plain.extract(glyphs)).codes.tolist(), glyphs, strict=True)
    model, table = trained(LARGE + STYLE + source(REVIEWED, accepted))
    reasons, evidence = compare(model, plain, table, GATES | {"min_accuracy": 0.5})
    assert not reasons and evidence["sources"][REVIEWED]["lost"] > 10


def test_a_threshold_alone_can_refuse_and_promote(plain, taught):
    model, glyphs = taught

    def at(threshold, model=model):
        return replace(model, threshold=threshold, style_thresholds=[threshold])

    def reasons(challenger, champion):
        return " ".join(compare(challenger, champion, glyphs, GATES)[0])

    assert "more wrong `ok`" in reasons(at(0), model)
    assert "more `unsure`" in reasons(at(1.1), model)
    assert not compare(plain, at(1.1, plain), prepared(LARGE)[2], GATES)[0]


def test_a_writer_is_never_scored_by_a_model_that_saw_him():
    """Each writer has his own labels, so only his own glyphs could teach them."""
    writers = [
        source("hand", [((c + n) % 10, glyph) for c, glyph in foreign(6, n)]) for n in range(3)
    ]
    known = [s._replace(group=str(n)) for n, samples in enumerate(writers) for s in samples]
    glyphs = tabulate(known, "digits", demo=False)
    assert len(set(zip(glyphs.groups(), folds_of(glyphs), strict=True))) == 3
    assert len(set(folds_of(glyphs))) == 3
    assert trained(known)[0].about["cross_fit_sources"]["hand"]["accuracy"] < 0.1


def test_one_page_or_two_sides_of_it_give_no_bound_and_many_pages_do():
    samples = source("mine", drawn("digits", 20))

    def figures(group):
        grouped = [own._replace(group=group(at, own)) for at, own in enumerate(samples)]
        return trained(grouped, copies=0)[0].about["cross_fit_sources"]["mine"]

    sides = figures(lambda _, sample: str(sample.kind.label < "5"))
    assert sides["vouched_error"] == 1 and sides["accuracy"] > 0.9
    two, many = figures(lambda at, _: str(at % 3 > 0)), figures(lambda at, _: str(at % 23))
    assert many["vouched_error"] < 0.06 < two["vouched_error"]


def test_the_blend_matches_a_small_case():
    main, style = np.array([[2.0, 0.0]] * 2), np.array([[0, 4, np.log(3) / 2], [0, 4, -99]])
    assert np.allclose(blend_scores([[1, 0.5, 2, 0]], main, [style]), [[1.25, 3], [2, 0]])


def test_a_small_source_is_learned_and_leaves_the_main_classifier_as_it_was(
    plain, taught, tmp_path
):
    taught[0].save(tmp_path / "a.model")
    model = Model.load(tmp_path / "a.model")
    # Nothing but the style tells its ۷ and ۸ from the other's, so 0.8 is about the most.
    assert accuracy(plain, foreign(10, 2)) < 0.4 and accuracy(model, foreign(10, 2)) > 0.7
    assert accuracy(model, drawn("digits", 20, 3)) > 0.96
    features = model.extract([glyph for _, glyph in foreign(3, 4)])
    scores = [m.parts["classifier"].estimator.log_scores(features) for m in (plain, model)]
    assert np.allclose(*scores, atol=0.005)
    assert list(model.about["holdout_sources"]) == ["large"]
    assert model.about["cross_fit_sources"]["hand"]["images"] > 120


def test_the_gain_on_a_small_source_promotes_and_losing_it_does_not(plain, taught):
    model, glyphs = taught
    reasons, evidence = compare(model, plain, glyphs, GATES)
    assert not reasons and evidence["sources"]["hand"]["gained"] > 40
    assert "hand loses" in " ".join(compare(plain, model, glyphs, GATES)[0])


def test_a_champion_gets_no_credit_for_images_that_it_was_trained_on(taught):
    model, glyphs = taught
    assert model.about["cross_fit_sources"]["hand"]["accuracy"] < 1
    evidence = compare(model, model, glyphs, GATES)[1]
    assert (evidence["gained"], evidence["lost"]) == (0, 0)
    without_answers = replace(model, seen={"trained": model.seen["trained"]})
    assert set(fair_images(model, without_answers, glyphs).source_names()) == {"large"}


def test_a_champion_without_a_record_can_be_beaten_but_wins_nothing_by_memory(taught):
    model, glyphs = taught
    assert not compare(model, as_released(LARGE), glyphs, GATES)[0]
    forgetful = replace(model, seen={**model.seen, "codes": model.seen["codes"].copy()})
    train = np.isin(model.seen["cross_fitted"], glyphs.part("train").numeric_ids())
    forgetful.seen["codes"][np.flatnonzero(train)[:20]] = 0
    reasons, evidence = compare(forgetful, as_released(LARGE + STYLE), glyphs, GATES)
    assert evidence["sources"]["hand"]["lost"] > 10 and not any("loses" in r for r in reasons)


@pytest.mark.parametrize("others", [LARGE, []], ids=["beside a large source", "alone"])
def test_cross_fitting_learns_nothing_from_shuffled_labels_even_if_each_image_is_there_twice(
    others,
):
    codes, glyphs = zip(*foreign(10, 1), strict=True)
    records = list(zip(np.random.default_rng(0).permutation(codes).tolist(), glyphs, strict=True))
    model, table = trained(others + source("hand", records * 2))
    assert model.about["cross_fit_sources"]["hand"]["accuracy"] < 0.3
    assert "labels look wrong" in compare(model, None, table, GATES)[0][-1]


def test_a_small_set_alone_is_mostly_sure_and_more_of_it_promotes():
    few, _ = trained(source("mine", drawn("digits", 3)))
    model, glyphs = trained(source("mine", drawn("digits", 30)))
    figures = model.about["cross_fit_sources"]["mine"]
    assert figures["unsure"] < 0.25 and 0.005 < figures["vouched_error"] < 0.05
    assert not model.blend and model.about["train_size"] == len(glyphs)
    assert not compare(model, few, glyphs, GATES)[0]


def test_a_style_may_lack_classes_bring_its_own_and_do_without_copies():
    without_nines = [sample for sample in LARGE if sample.kind.label != "9"]
    nines = source("nines", [record for record in drawn("digits", 40, 1) if record[0] == 9])
    model, _ = trained(without_nines + nines, copies=0)
    assert accuracy(model, drawn("digits", 10, 2)) > 0.93


@pytest.mark.parametrize(
    ("sizes", "styles"),
    [
        ([30, 40], [70]),
        ([150, 120, 5], [150, 125]),
        ([100, 30], [100, 30]),
        ([100] * 8, [100] * 5 + [300]),
    ],
)
def test_tiny_and_surplus_sources_share_a_style(sizes, styles):
    samples = iter(LARGE)
    named = [
        next(samples)._replace(source_name=str(n))
        for n, size in enumerate(sizes)
        for _ in range(size)
    ]
    masks = style_masks(
        tabulate(named + LARGE[-20:], "digits", False).where(pl.col("source_name") != "large")
    )
    assert [mask.sum() for mask in masks] == styles
