import io

import numpy as np
import pytest
from PIL import Image

from dastkhat.review import accounts
from tests.forms.conftest import model_options, models, order, reader  # noqa: F401
from tests.forms.piles import LOAN_ANSWERS, MARKS_ANSWERS, as_pdf, scan, write_office, written
from tests.review.desks import Desk
from tests.samples import write_files


@pytest.fixture
def desk(tmp_path, demo_model, monkeypatch):
    found = Desk.create(tmp_path / "project", demo_model)
    monkeypatch.chdir(found.root)
    return found


@pytest.fixture
def quick_hashes(monkeypatch):
    monkeypatch.setattr(accounts, "_COST", (16, 8, 1))


def _png(pixels):
    Image.fromarray(pixels).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def _queue_pile(root, model, options):
    """Its documents: 1, a loan; 2 and 3, the pages of another; 4, a list of marks with a wrong
    total; 5, such a list whose words are cut off, and which is an error; 6, a damaged file."""
    found = Desk.create(root, model)
    office = write_office(root / "forms")
    other = LOAN_ANSWERS | {"number": "817817", "again": "817817", "uses": "car"}
    loan, (first, second) = (written(office / "loan.yaml", a) for a in (LOAN_ANSWERS, other))
    (marks,) = written(office / "marks.yaml", MARKS_ANSWERS | {"total": "19"})
    torn = scan(written(office / "marks.yaml", MARKS_ANSWERS, seed=1)[0])
    torn[:300], torn[1500:] = 240, 240
    files = {
        "a.pdf": as_pdf(map(scan, loan)),
        "b/1.png": _png(scan(first)),
        "c/2.png": _png(scan(second)),
        "d.png": _png(scan(marks)),
        "e.png": _png(np.rot90(np.pad(torn, 150, constant_values=90))),
        "f.jpg": b"\xff\xd8\xff\xe0",
    }
    write_files(root / "pile", files)
    read = ["form", "read", "forms", "pile", "--queue", "--output=read.jsonl", *options]
    found.project.dastkhat(*read, code=1)


@pytest.fixture
def pile(made_once, demo_model, model_options, tmp_path, monkeypatch):  # noqa: F811
    made = made_once("pile", lambda root: _queue_pile(root, demo_model, model_options))
    monkeypatch.chdir((project := made.copy(tmp_path / "project")).root)
    return Desk(project)
