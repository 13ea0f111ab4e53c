"""What a network is shown, and how its answers are joined."""

from dataclasses import replace

import numpy as np
import pytest

from dastkhat.datasets.alphabets import hoda_class
from dastkhat.datasets.extras import read_extra
from dastkhat.datasets.sources import Sample, content_digest
from dastkhat.datasets.tabulation import tabulate
from dastkhat.lifecycle.contest import Contest, Outcomes
from dastkhat.lifecycle.gates import Scored, judge
from dastkhat.models import training
from dastkhat.models.scores import Scores
from dastkhat.network.examples import Batch, ExampleStream, network_table, note_errors
from tests.production.test_recipe import GATES
from tests.samples import drawn, write_mnist


@pytest.fixture(autouse=True)
def smaller_sources(monkeypatch):
    monkeypatch.setattr(training, "SMALL_SOURCE", 100)


def samples(alphabet, per_class, name="large", seed=0):
    return [
        Sample(name, hoda_class(alphabet, c), False, content_digest(glyph), glyph, name)
        for c, glyph in drawn(alphabet, per_class, seed)
    ]


def table(alphabet, per_class, *more, demo=False):
    return tabulate([*samples(alphabet, per_class), *more], alphabet, demo)


def test_a_small_source_changes_nothing_that_the_network_sees():
    plain = network_table(table("digits", 20), [table("letters", 5)], [])
    digits = table("digits", 20, *samples("digits", 4, "small", 1))
    letters = table("letters", 5, *samples("letters", 1, "small", 1))
    more = network_table(digits, [letters], [])
    assert more.rows.equals(plain.rows) and more.about == plain.about
    foreign = plain.rows.filter(part="other alphabet")["label"].unique()
    assert len(foreign) == 32 and not {"0", "30", "34", "35"} & set(foreign)  # ا and each ه


@pytest.mark.parametrize("demo", [False, True])
def test_demo_and_real_glyphs_never_meet(demo, tmp_path):
    latin = read_extra(write_mnist(tmp_path / "latin", 20))
    own, other = table("digits", 20, demo=demo), table("letters", 5, demo=not demo)
    parts = set(network_table(own, [other], [latin]).rows["part"])
    assert parts == ({"handwritten"} if demo else {"handwritten", "latin"})


def test_the_stream_is_seeded_has_no_empty_image_and_repeats_what_is_hard():
    rows = network_table(table("digits", 20), [table("letters", 5)], [])
    first, second = (Batch.of(ExampleStream(rows, 0).take(1500)) for _ in range(2))
    assert np.array_equal(first.images, second.images) and first.images.any(axis=(1, 2)).all()
    stream = ExampleStream(rows, 0)
    seen = stream.take(400, ["handwritten"])
    note_errors(seen, np.array([0.9 * (example.code == 3) for example in seen]))
    counts = np.bincount([example.code for example in stream.take(600, ["handwritten"])])
    assert counts[3] > 2 * np.median(counts)


def test_a_row_decides_the_script_and_a_lone_glyph_is_persian_unless_it_clearly_is_not():
    own = np.tile([1.0, 0], (4, 1))
    scores = Scores.of_one_script(own, np.full(4, 0.99))
    scores = replace(scores, latin=own[:, ::-1], latin_odds=np.array([0.0, 0, 8, 8]))
    assert scores.latin_shares().round().tolist() == [0, 0, 1, 1]
    assert scores.latin_shares(np.ones(4, bool)).min() > 0.999
    mixed = replace(scores, latin_odds=np.array([-8.0, -8, -8, 9]))
    probabilities, _ = mixed.in_script(np.ones(4, bool))
    assert probabilities.max(axis=1).round(3).tolist() == [1, 1, 1, 0.5]


def on_500(right_and_ok, wrong_and_ok):
    at = np.arange(500)
    return Outcomes(at < right_and_ok, (at < right_and_ok) | (at >= 500 - wrong_and_ok))


@pytest.mark.parametrize(
    ("challenger", "champion", "reason"),
    [
        ((400, 0), (0, 0), ""),
        ((0, 10), (0, 100), ""),
        ((420, 0), (400, 0), "not clearly better"),
        ((0, 0), (400, 0), "more `unsure` on Latin"),
        ((400, 60), (400, 0), "more wrong `ok` answers on Latin"),
    ],
)
def test_a_new_skill_promotes_and_losing_one_refuses(challenger, champion, reason):
    same, skill = (
        Scored(["0"], on_500(500, 0)),
        Contest("Latin", on_500(*challenger), on_500(*champion)),
    )
    reasons, _ = judge(same, same, np.zeros(500), GATES, skills=[skill])
    assert reason in "; ".join(reasons) and bool(reasons) == bool(reason)


@pytest.mark.parametrize(("room", "is_refused"), [(0.15, False), (0.05, True)])
def test_a_gain_on_handwriting_pays_for_some_more_unsure_print(room, is_refused):
    new, old = Scored(["0"], on_500(500, 0)), Scored(["0"], on_500(400, 50))
    skill, gates = (
        Contest("print", on_500(420, 0), on_500(470, 0)),
        GATES | {"max_unsure_rise": room},
    )
    assert bool(judge(new, old, np.zeros(500), gates, skills=[skill])[0]) == is_refused
