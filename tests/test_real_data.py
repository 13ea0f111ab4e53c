"""Hoda and the photos, where they are at hand."""

import json
import zipfile

import numpy as np
import pytest

from benchmarks import forms, loop, office, paper, trust
from benchmarks.pictures import boxed_row, free_row
from benchmarks.reviewer import reviewing
from benchmarks.scans import kind_rows
from benchmarks.style import label_in_name, scored
from benchmarks.tools import exactness
from benchmarks.writer import TEXTS, hand, written
from dastkhat import FormReader, Recognizer
from dastkhat.core.files import read_csv
from dastkhat.core.params import read_yaml
from dastkhat.core.tables import TRAINING, Table, read_about
from dastkhat.core.text import ascii_digits
from dastkhat.datasets.catalogue import Settings
from dastkhat.datasets.sources import Source
from dastkhat.drafting.draft import Draft
from dastkhat.files.cdb import Cdb
from dastkhat.files.mat import read_mat
from dastkhat.forms.template import Template
from dastkhat.project.create import create_project
from dastkhat.review.database import QUEUE
from dastkhat.review.intake import queued
from dastkhat.truth import documents as truth_documents
from tests.editor.drawing import draw_registration
from tests.projects import ROOT, Project
from tests.review.clerks import clear_together
from tests.review.desks import Desk

pytestmark = pytest.mark.slow

MODEL = "models/digits-gradient-svm-1.model"
VOTE = "models/digits-cnn-svm-1.model"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Data_hoda_full.mat", (60_000, 35_902_499, 12_007_821, 3, 62)),
        ("Test 20000.cdb", (20_000, 12_077_946, 3_988_227, 4, 64)),
        ("Persian-Character-DB-Test.cdb", (17_706, 15_473_172, 3_926_080, 3, 87)),
    ],
)
def test_the_files_hold_the_known_counts(shared_data, name, expected):
    data = (shared_data / "hoda" / name).read_bytes()
    images = [image for _, image in (read_mat if name.endswith("mat") else Cdb.parse)(data)]
    sides = [side for image in images for side in image.shape]
    pixels, ink = sum(i.size for i in images), sum(int((i > 0).sum()) for i in images)
    assert (len(images), pixels, ink, min(sides), max(sides)) == expected


def with_rows(root, *recipes):
    """The default settings but no network, and few stages: DVC reads every one at each command."""
    project = Project.create(root)
    with project.params() as p:
        p["grid"] = [r for r in p["grid"] if r["dataset"] == "digits" and r["recipe"] in recipes]
        del p["network"]
    return project


@pytest.fixture(scope="module")
def project(shared_data, tmp_path_factory):
    project = with_rows(tmp_path_factory.mktemp("real") / "project", "pca-knn", "pca-mlp")
    hoda = shared_data / "hoda"
    project.dastkhat("data", "add", "digits", hoda / "Data_hoda_full.mat", hoda / "Test 20000.cdb")
    project.dastkhat("data", "add", "letters", hoda / "Persian-Character-DB-Test.cdb")
    sieved = [f"evaluate-sieved@row0-{rate}" for rate in (2, 3, 4)]
    stages = "evaluate@row0", *sieved, "evaluate@row1", "evaluate-production@digits"
    project.on_two_cores().repro(*stages, "train-production@letters")
    return project


def figures(project, name):
    return json.loads((project.root / f"reports/metrics/digits-{name}.json").read_text())


def test_the_official_split_is_kept(project):
    about = read_about(project.root / "data/glyphs/digits.parquet")
    assert (about["pooled"], about["counts"]["test"], about["test_duplicates"]) == (
        False,
        20000,
        92,
    )


@pytest.mark.parametrize(
    ("name", "size", "least"),
    [
        ("pca-knn-1", 60_000, 0.9711),
        ("pca-knn-2", 30_000, 0.9639),
        ("pca-knn-3", 20_000, 0.9408),
        ("pca-knn-4", 15_000, 0.9357),
        ("pca-mlp-1", 60_000, 0.9627),
        ("gradient-svm-1", 53_982, 0.996),
    ],
)
def test_accuracy_reaches_its_floor(project, name, size, least):
    found = figures(project, name)
    assert found["train_size"] == size and found["accuracy"] >= least


@pytest.mark.parametrize(("folder", "count", "least"), [("camera", 142, 0.98), ("large", 10, 1)])
def test_photos_are_read(project, shared_data, folder, count, least):
    records = Recognizer.load(project.root / MODEL).predict(shared_data / "photos" / folder)
    right = [record.label == record.source.split("/")[-2] for record in records]
    assert len(right) == count and sum(right) >= least * count


@pytest.fixture(scope="module")
def champions(project):
    return loaded(project, MODEL)


def loaded(project, name):
    paths = {kind: project.root / name.replace("digits", kind) for kind in ("digits", "letters")}
    return {dataset: Recognizer.load(path) for dataset, path in paths.items()}


@pytest.fixture(scope="module")
def photographed(shared_data):
    return paper.samples(shared_data)


@pytest.mark.parametrize(
    ("name", "least"),
    [
        ("numbers", 7),
        ("names", 13),
        ("cells, digits", 166),
        ("cells, letters", 500),
        ("cells, empty", 59),
    ],
)
def test_real_paper_is_read(champions, photographed, name, least):
    sample = photographed[name]
    assert paper.score(sample, champions[sample.dataset], np.asarray)["right"] >= least


@pytest.mark.parametrize("how", ["turned left", "bent", "at 0.6 of its size", "JPEG of quality 30"])
def test_spoiled_real_paper_gives_no_wrong_number_marked_ok(champions, photographed, how):
    for name, spoilers, least in (
        ("numbers", paper.ROW_SPOILERS, 7),
        ("cells, digits", paper.CELL_SPOILERS, 166),
        ("cells, empty", paper.CELL_SPOILERS, 55),
    ):
        found = paper.score(photographed[name], champions["digits"], spoilers[how])
        assert found["right"] >= least and found["wrong_and_ok"] == 0, name


@pytest.mark.parametrize(
    ("how", "slack"),
    [
        ("as they are", 0),
        ("turned by 90°", 1),
        ("turned by 180°", 1),
        ("halved", 1),
        ("in one PDF", 1),
        ("markers painted out of both", 1),
    ],
)
def test_photographed_forms_are_read(champions, shared_data, tmp_path, how, slack):
    template = shared_data / "forms/enrolment/form.yaml"
    assert _short_of_the_aim(forms.read_enrolment(how, template, champions, tmp_path)) <= slack


def _short_of_the_aim(counts):
    aims = {"numbers": 7, "names": 13, "choices": 8}
    lacks = sum(max(0, aim - counts[sort]) for sort, aim in aims.items())
    return lacks + max(0, counts["wrong_and_ok"] - 1)


def test_a_new_template_reads_real_forms(champions, shared_data, tmp_path):
    said = Project(tmp_path).dastkhat("form", "new", shared_data / "forms/enrolment/blank.pdf")
    text = (template := tmp_path / "blank.yaml").read_text()
    assert "Combs: 3. Boxes for free writing: 0. Tick boxes: 3." in said
    assert text.count("cells: 8") == 3
    edits = {
        "field1": "student_id", "field4": "degree",
        "field2: {type: digits": "first_name: {type: letters",
        "field3: {type: digits": "last_name: {type: letters",
        "option1": "BS", "option2": "MS", "option3": "PHD",
    }  # fmt: skip
    for old, new in edits.items():
        text = text.replace(old, new)
    template.write_text(text)
    assert not _short_of_the_aim(forms.read_enrolment("as they are", template, champions, tmp_path))


def test_photographed_sheets_are_read_and_another_form_is_not(champions, shared_data):
    for side in (1, 2):
        counts = forms.read_sheet(side, champions)
        assert counts["right"] >= 0.97 * counts["cells"]
    reader = FormReader.load(shared_data / "forms/sheets/side-1.yaml", **champions)
    assert "not this form" in reader.read(shared_data / "forms/enrolment/photos/1.jpg")[0].error


def test_the_faults_give_their_answers(champions, shared_data):
    rows = {
        "date.png": "1403/07/24",
        "postcode-dash.png": "13975-46813",
        "amount.png": "12,500,000",
        "two-lines.png": "48151 62342",
        "tilted.png": "5820374916",
        "fax.tif": "2735890461",
        "scan.pdf": "9051738264",
    }
    faults, recognizer = shared_data / "faults", champions["digits"]
    readings = recognizer.read([faults / name for name in rows])
    assert [ascii_digits(reading.text) for reading in readings] == list(rows.values())
    cells = [*faults.glob("empty-beaded-*.jpg"), faults / "odd-exif.jpg"]
    for records in (recognizer.predict(cells), recognizer.read(cells)):
        assert [record.text or record.status for record in records] == ["blank"] * 4 + ["۳"]


def test_with_no_network_tight_crops_and_checked_rows_are_right(champions, shared_data):
    assert trust.tight_crops(champions["digits"])["right"] == 14
    for name, kind, expected in (
        ("closing-dash.png", "amount", ("50000", "ok")),
        ("ten-dots.png", "national-id", ("0000000000", "unsure")),
    ):
        (reading,) = champions["digits"].read(shared_data / "faults" / name, kind=kind)
        assert (reading.value, reading.status) == expected
    (slip,) = champions["digits"].read(shared_data / "faults/miswritten-id.png", kind="national-id")
    assert slip.status == "unsure"


def test_ring_zeros_are_read(champions, shared_data):
    records = champions["digits"].predict(shared_data / "hands/ring-zeros.zip")
    assert np.mean([r.source.split("/")[-1][0] == r.label for r in records]) >= 0.97


def test_composed_fields_are_read(project, champions):
    holdout = Table.read(project.root / "data/glyphs/digits.parquet", ["holdout"])
    writer, random = hand(holdout.glyphs(), holdout.rows["label"]), np.random.default_rng(0)
    texts = [TEXTS[kind](random) for kind in ("date", "postcode", "amount") for _ in range(35)]
    readings = champions["digits"].read([written(text, writer, random) for text in texts])
    found = exactness(readings, texts)
    assert found["exact"] >= 0.9 and found["wrong_and_ok"] <= 0.01


def test_composed_cells_and_rows_are_read(project):
    holdout = Table.read(project.root / "data/glyphs/digits.parquet", ["holdout"])
    holdout.rows = holdout.rows.head(300)
    kinds = ["grey frame, red ink", "lined paper", "ruling at the edges"]
    assert all(row["loss"] <= 1 for row in kind_rows(project.root / MODEL, holdout, kinds))
    recognizer, random = Recognizer.load(project.root / MODEL), np.random.default_rng(0)
    glyphs, truth = holdout.glyphs(), "".join(holdout.rows["label"])
    rows = {truth[at : at + 10]: glyphs[at : at + 10] for at in range(0, 300, 10)}
    for compose in (free_row, boxed_row):
        readings = recognizer.read([compose(row, random) for row in rows.values()])
        assert len(rows.keys() - {ascii_digits(reading.text) for reading in readings}) <= 2


@pytest.mark.parametrize(
    ("name", "alphabet", "texts"),
    [("winrar-letters.zip", "letters", "ااببپپتتچچ"), ("powershell-digits.zip", "digits", "۰۱۲")],
)
def test_windows_zips_give_their_classes(shared_data, tmp_path, name, alphabet, texts):
    source = Source.read(shared_data / "faults" / name, alphabet, Settings(), tmp_path)
    assert sorted(sample.kind.text for sample in source.samples) == sorted(texts)


@pytest.fixture(scope="module")
def crowned(project, prefect_url):
    project.variables["PREFECT_API_URL"] = prefect_url
    project.dastkhat("publish")
    assert "promoted version 1" in project.dastkhat("promote", "digits")
    return project


def test_another_hand_is_learned_and_promoted(crowned, shared_data, tmp_path):
    project, hands = crowned.copy(tmp_path / "project"), shared_data / "hands"
    assert "images of ۵" in project.dastkhat("data", "add", "digits", hands / "arabic-300.zip")
    assert "promoted version 2" in project.dastkhat("retrain", "digits")
    records = project.predict(hands / "arabic-later.zip")
    right = np.array([record["source"].endswith(f"_{record['label']}.png") for record in records])
    sure = np.array([record["status"] == "ok" for record in records])
    assert right.mean() >= 0.955 and right[sure].mean() >= 0.985 and sure.mean() >= 0.75
    # The aim is 99.5%. Processors' rounding moves the figure by a few of the 20,000 images.
    assert figures(project, "gradient-svm-1")["accuracy"] >= 0.9945


def test_a_clerk_who_accepts_everything_blocks_nothing(crowned, shared_data, tmp_path):
    project, (first, second) = crowned.copy(tmp_path / "project"), loop.halves(tmp_path)
    before = scored(project.root / MODEL, second)
    project.dastkhat("predict", "--queue", first)
    with reviewing(project.root, project.environment) as reviewer:
        assert len(reviewer.answer(430, lambda item: item["text"])) > 350
    assert [own["source"] for own in project.status()["not_trained_on"]] == ["dastkhat-review"]
    project.dastkhat("data", "add", "digits", shared_data / "hands/arabic-300.zip")
    assert "promoted version 2" in project.dastkhat("retrain", "digits")
    after = scored(project.root / MODEL, second)
    assert 1 - after["accuracy_when_sure"] < (1 - before["accuracy_when_sure"]) / 3


def test_300_reviewed_answers_give_a_champion_that_reads_the_hand(crowned, tmp_path):
    project, (first, second) = crowned.copy(tmp_path / "project"), loop.halves(tmp_path)
    before = scored(project.root / MODEL, second)
    project.dastkhat("predict", "--queue", first)
    with reviewing(project.root, project.environment) as reviewer:
        reviewer.answer(loop.ANSWERED, lambda item: label_in_name(item["source"]))
    said = project.dastkhat("status", "digits")
    assert "answers are unsure, where" in said and "of `ok` answers are wrong" in said
    assert "promoted version 2" in project.dastkhat("retrain", "digits")
    after, tested = scored(project.root / MODEL, second), figures(project, "gradient-svm-1")
    assert after["accuracy"] >= 0.94 and after["unsure"] < 0.6 * before["unsure"]
    assert tested["test_size"] == 20_000 and tested["accuracy"] >= 0.9945


def test_swapped_labels_lead_the_suspects(project, tmp_path):
    glyphs = Table.read(project.root / "data/glyphs/digits.parquet", TRAINING)
    noisy = Project.create(tmp_path / "project").shrink(letters=False).hasten()
    swapped = loop.write_swapped(glyphs, noisy.root / "data/raw/digits/swapped.cdb", seed=0)
    noisy.repro("train-production@digits")
    with reviewing(noisy.root, noisy.environment) as reviewer:
        first = {suspect["source"] for suspect in reviewer.suspects(loop.LOOKED_AT)}
    assert len(swapped & first) >= 0.9 * len(swapped)


def test_shuffled_labels_are_refused(crowned, shared_data, tmp_path):
    project, path = crowned.copy(tmp_path / "project"), tmp_path / "shuffled.zip"
    with (
        zipfile.ZipFile(shared_data / "hands/arabic-300.zip") as true,
        zipfile.ZipFile(path, "w") as shuffled,
    ):
        names = true.namelist()
        for name, other in zip(names, np.random.default_rng(0).permutation(names), strict=True):
            shuffled.writestr(name, true.read(str(other)))
    assert "champion disagrees" in project.dastkhat("data", "add", "digits", path, code=1)


def test_a_flat_zip_goes_in_by_its_names(shared_data, tmp_path):
    project = with_rows(tmp_path / "project")
    add = ["data", "add", "digits", shared_data / "hands/ring-zeros.zip"]
    assert "pass `--label-from name`" in project.dastkhat(*add, code=1)
    assert "1,699 images in 10 classes" in project.dastkhat(*add, "--label-from", "name")


@pytest.fixture(scope="module")
def voting(crowned, shared_data, tmp_path_factory):
    """With a network of half the width and a fifth of the steps, so its figures are lower."""
    project = crowned.copy(tmp_path_factory.mktemp("voting") / "project").on_two_cores()
    project.dastkhat("data", "add", "latin", shared_data / "latin")
    project.dastkhat("data", "add", "printed", *(shared_data / "fonts").glob("*.ttf"))
    with project.params() as p:
        p["network"] = read_yaml(ROOT / "params.yaml")["network"]
        p["network"]["cnn-svm"]["training"].update(steps=1400, width=16)
    project.dastkhat("run", "evaluate-vote")
    return project


@pytest.fixture(scope="module")
def with_network(voting):
    return loaded(voting, VOTE)


def test_the_vote_is_accurate_and_is_promoted_over_the_svm(voting):
    digits = figures(voting, "cnn-svm-1")
    letters = json.loads((voting.root / "reports/metrics/letters-cnn-svm-1.json").read_text())
    assert digits["accuracy"] >= 0.993 and digits["unsure"] <= 0.06
    assert letters["accuracy"] >= 0.973 and letters["unsure"] <= 0.05
    assert "promoted version 2" in voting.dastkhat("promote", "digits")


def test_the_vote_refuses_the_other_alphabet_and_spoiled_fields(with_network):
    for name, found in trust.other_alphabet(with_network).items():
        assert found["untouched"] <= 0.1 * found["count"], name
    assert trust.spoiled(with_network)["wrong_untouched"] <= 1


def test_the_vote_reads_real_paper(with_network, photographed):
    for name, least in (("cells, digits", 167), ("cells, letters", 508), ("cells, empty", 59)):
        sample = photographed[name]
        assert paper.score(sample, with_network[sample.dataset], np.asarray)["right"] >= least
    small = trust.messenger(with_network)
    assert small["untouched"] >= 20 and small["wrong_untouched"] <= 3
    assert trust.tight_crops(with_network["digits"])["wrong_untouched"] == 0


def test_the_vote_reads_rows_of_latin_digits(voting, with_network):
    held_out = Table.read(voting.root / "data/extras/latin.parquet", ["test"])
    found = trust.composed_rows(with_network["digits"], [trust.latin_writer(held_out)], 100)
    assert found["untouched"] >= 65 and found["wrong_untouched"] <= 3


def test_the_vote_learns_another_style_without_training_its_network(voting, shared_data, tmp_path):
    project, hands = voting.copy(tmp_path / "project"), shared_data / "hands"
    project.dastkhat("data", "add", "digits", hands / "arabic-300.zip")
    ran = project.repro("evaluate-vote@digits-cnn-svm")
    assert "train_vote digits cnn-svm" in ran and "train_network digits cnn-svm" not in ran
    found, tested = (
        scored(project.root / VOTE, hands / "arabic-later.zip"),
        figures(project, "cnn-svm-1"),
    )
    assert found["accuracy"] >= 0.95 and found["unsure"] <= 0.24
    assert tested["accuracy"] >= 0.992 and tested["unsure"] <= 0.07


def evaluated(forms, pile, truth, models):
    """The records, and their fields as counted here, with which `evaluate` must agree."""
    records, examine = [], truth_documents.examined_documents

    def noting(*given):
        for document in examine(*given):
            records.append(document.record)
            yield document

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(truth_documents, "examined_documents", noting)
        found = FormReader.load(forms, **models).evaluate(pile, truth)
    pairs = list(office.compared(records, truth))
    for name, figures in (*found["fields"].items(), (None, found["total"])):
        own = office.counted([pair for pair in pairs if name in (None, pair.name)])
        assert own == {key: figures[key] for key in own}, name
    assert not found["unmatched_rows"] and not found["unmatched_documents"]
    return records, pairs


def office_pile(name, models):
    files = (office.OFFICE / f"{name}.{suffix}" for suffix in ("pdf", "csv"))
    return evaluated(office.OFFICE / "forms", *files, models)


@pytest.mark.parametrize(("name", "photos"), [("enrolment", "photos/*"), ("survey", "*.jpg")])
def test_photographed_forms_are_evaluated(with_network, shared_data, name, photos):
    folder = shared_data / "forms" / name
    pile = sorted(folder.glob(photos))
    found = office.counted(
        evaluated(folder / "form.yaml", pile, folder / "truth.csv", with_network)[1]
    )
    assert found["untouched"] >= 0.8 * found["count"] and found["wrong_untouched"] <= 1


@pytest.fixture(scope="module")
def queued_piles(with_network, tmp_path_factory):
    """A project whose queue has the two piles, and each one's records and compared fields."""
    create_project(root := tmp_path_factory.mktemp("piles") / "project")
    job, piles = FormReader.load(office.OFFICE / "forms", **with_network)._job(None), {}
    for name in ("mixed", "grades"):
        with queued(root / QUEUE, job, [office.OFFICE / f"{name}.pdf"], None) as found:
            records = list(found)
        piles[name] = records, list(office.compared(records, office.OFFICE / f"{name}.csv"))
    return Project(root), piles


def test_a_mixed_pile_gives_its_documents(queued_piles):
    records, pairs = queued_piles[1]["mixed"]
    truth = read_csv(office.OFFICE / "mixed.csv")
    pages = [" ".join((page or "#-").split("#")[-1] for page in r.pages) for r in records]
    assert list(zip((r.form for r in records), pages, strict=True)) == [
        (row["form"], row["pages"]) for row in truth
    ]
    codes = [code for record in records for code in record.reason_codes]
    assert codes.count("page-missing") == 1 and "required" in codes
    assert office.counted(office.with_values(pairs))["untouched"] >= 70
    assert office.counted(pairs)["wrong_untouched"] <= 1


def test_grade_lists_and_slips_are_read(with_network, queued_piles):
    pairs = queued_piles[1]["grades"][1]
    ids, grades = ([p for p in pairs if p.name == name] for name in ("student_id", "grade"))
    assert office.counted(ids)["right"] == len(ids)
    assert not any(float(p.field.value) > 20 for p in grades if p.field.status == "ok")
    found = office.counted(grades)
    assert found["untouched"] >= 0.7 * len(grades) and found["wrong_untouched"] <= 2
    found = office.counted(office_pile("slips", with_network)[1])
    assert found["untouched"] >= 0.6 * found["count"] and found["wrong_untouched"] <= 1


def test_three_clerks_clear_the_piles_together(queued_piles, open_tab, monkeypatch):
    monkeypatch.chdir((project := queued_piles[0]).root)
    clear_together(Desk(project), open_tab)


def test_a_template_from_the_editor_reads_as_well_as_the_given_one(
    queued_piles, with_network, open_tab, tmp_path
):
    template = draw_registration(tmp_path, open_tab)
    records = FormReader.load(template, **with_network).read(office.OFFICE / "mixed.pdf")
    given, drawn = (
        office.counted([p for p in pairs if not p.source.endswith(("#3", "#13"))])  # requests
        for pairs in (
            queued_piles[1]["mixed"][1],
            office.compared(records, office.OFFICE / "mixed.csv"),
        )
    )
    assert drawn["wrong_untouched"] <= given["wrong_untouched"]
    # A box that lies a hair elsewhere may move one field across its threshold.
    assert drawn["right"] >= given["right"] - 1 and drawn["untouched"] >= given["untouched"] - 1


def test_a_draft_has_the_surveys_bubbles_the_grade_table_and_a_pdfs_fields(shared_data):
    def nearest(box, others):
        return min(np.abs(np.subtract(box, other)).max() for other in others)

    survey = Template.load(shared_data / "forms/survey/form.yaml")
    *questions, comments = Draft.of(survey.blank, None).fields
    found = [box for field in questions for box in field.boxes]
    assert [len(field.options) for field in questions] == [5] * 17 and comments.box.width > 0.8
    assert max(nearest(box, found) for field in survey.fields for box in field.boxes) < 0.005
    grades = Template.load(office.OFFICE / "forms/grades.yaml")
    (table,) = Draft.of(grades.blank, None).fields
    assert table.rows == 30 and max(nearest(b, table.boxes) for b in grades.fields[0].boxes) < 0.005
    assert len(Draft.of(shared_data / "faults/fillable.pdf", None).fields) == 4


def test_spoiled_photos_are_aligned_and_their_ink_is_reported(with_network):
    pairs = office.read_spoiled(with_network)
    assert all(pair.field.status != "error" for pair in pairs)
    assert office.counted(pairs)["wrong_untouched"] <= 5


def test_layered_nested_and_damaged_pdfs(champions, shared_data):
    paths = [shared_data / "faults" / f"{name}.pdf" for name in ("layered", "nested", "garbled")]
    found = [(reading.value, reading.status) for reading in champions["digits"].read(paths)]
    assert found == [("7385294160", "ok"), ("7385294160", "ok"), ("", "error")]
