"""`--dask` on the three reading verbs, with real workers that see none of the files."""

import io
import subprocess
from dataclasses import asdict

import pytest
from PIL import Image

from dastkhat.core.files import file_hash
from dastkhat.project.create import create_project
from tests.forms.orders import page
from tests.forms.piles import LOAN_ANSWERS, MARKS_ANSWERS, as_pdf, back_of, scan, written
from tests.projects import Project, dask_cluster
from tests.samples import picture, write_files

pytestmark = pytest.mark.slow


def records(output):
    return [line for line in output.splitlines() if line.startswith("{")]


def drawn(folder):
    return {path.relative_to(folder): file_hash(path) for path in folder.rglob("*.png")}


def test_workers_give_the_same_records_even_if_one_dies(tmp_path, order, models, model_options):
    create_project(tmp_path / "here")
    cells = {f"cells/{n}.png": picture(n % 10, n) for n in range(12)}
    here = Project(write_files(tmp_path / "here", {**cells, "cells/bad.png": b"nonsense"}))
    pages = [Image.fromarray(page(order, {"amount": str(780 + n)})) for n in range(12)]
    pages[0].save(pdf := io.BytesIO(), "PDF", save_all=True, append_images=pages[1:])
    (here.root / "pile.pdf").write_bytes(pdf.getvalue())
    form_read = ["form", "read", order, "pile.pdf", *model_options, "--format=jsonl"]
    expected = records(here.dastkhat(*form_read))

    with dask_cluster(tmp_path / "elsewhere") as (address, workers):
        queued = ["--dask", address, "--queue"]
        for verb in ("predict", "read"):
            command = [verb, "cells", "--model", models["digits"], "--format=jsonl", "--explain"]
            local = records(here.dastkhat(*command, f"{verb}/local", code=1))
            remote = records(here.dastkhat(*command, f"{verb}/remote", *queued, code=1))
            assert remote == local and len(local) == 13
            assert drawn(here.root / verb / "remote") == drawn(here.root / verb / "local") != {}
        assert "Records: 13." in here.dastkhat("review", "export")
        with subprocess.Popen(
            ["dastkhat", *form_read, "--dask", address],
            cwd=here.root,
            env=here.environment,
            stdout=subprocess.PIPE,
            text=True,
        ) as reading:
            first = reading.stdout.readline()
            workers[0].kill()
            assert records(first + reading.stdout.read()) == expected
        assert reading.returncode == 0 and len(expected) == len(pages)


def test_workers_give_the_same_documents(office, office_reader, tmp_path):
    first, second = written(office / "loan.yaml", LOAN_ANSWERS)
    (marks,) = written(office / "marks.yaml", MARKS_ANSWERS)
    pile = as_pdf(map(scan, (second, first, first, back_of(first), marks)))
    with dask_cluster(tmp_path / "elsewhere") as (address, _):
        remote = list(map(asdict, office_reader.iter_read(pile, dask=address)))
    assert remote == list(map(asdict, office_reader.read(pile))) and len(remote) == 3


def test_a_missing_scheduler_is_named(tmp_path, demo_model):
    here = Project(write_files(tmp_path, {"3.png": picture(3)}))
    predict = ["predict", "3.png", "--model", demo_model, "--dask"]
    assert "no Dask scheduler answers" in here.dastkhat(*predict, "nonsense://", code=1)
