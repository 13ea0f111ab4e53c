"""MLflow's protocol, from its own server in an environment made for the model, and from ours."""

import base64
import io
import json
from urllib.error import HTTPError

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from benchmarks.writer import hand, written
from tests.projects import answers, free_port, post, wait_until
from tests.samples import drawn, picture, write_files

pytestmark = pytest.mark.slow
SERVERS = {
    "mlflow": "mlflow models serve -m models:/dastkhat-digits@champion --env-manager uv",
    "dastkhat": "dastkhat serve",
}
# Each name looks like a number, as a form's may.
FILES = {"007": picture(3), "1.50": picture(7), "1e3": b"no picture"}


def rows(files):
    return [{"image": base64.b64encode(v).decode(), "source": k} for k, v in files.items()]


TABLE = pd.DataFrame(rows(FILES))
REQUESTS = {
    "dataframe_records": [{"dataframe_records": rows(FILES)}],
    "dataframe_split": [{"dataframe_split": TABLE.to_dict("split")}],
    "instances": [{"instances": rows(FILES)}],
    "inputs by row": [{"inputs": rows(FILES)}],
    "inputs by column": [{"inputs": TABLE.to_dict("list")}],
    "CSV": [TABLE.to_csv(index=False).encode(), "text/csv"],
    "Parquet": [TABLE.assign(image=FILES.values()).to_parquet(), "application/vnd.apache.parquet"],
}


def pdf_of(*pictures):
    first, *others = (Image.open(io.BytesIO(data)) for data in pictures)
    first.save(file := io.BytesIO(), "PDF", save_all=True, append_images=others)
    return file.getvalue()


@pytest.fixture(scope="module")
def project(improved, tmp_path_factory):
    project = improved.copy(tmp_path_factory.mktemp("served") / "جای تازه")
    write_files(project.root, FILES)
    return project


@pytest.fixture(scope="module")
def expected(project):
    return project.predict("007", "1.50")


@pytest.fixture(scope="module", params=SERVERS)
def url(project, expected, request):
    project.variables["MLFLOW_ENV_ROOT"] = str(project.root.parent / "environments")
    port = free_port()
    with project.start(*SERVERS[request.param].split(), "--port", port) as server:
        wait_until(lambda: server.poll() is not None or answers(f"http://127.0.0.1:{port}/ping"))
        assert server.poll() is None, (project.root.parent / "background.log").read_text()
        yield f"http://127.0.0.1:{port}/invocations"


@pytest.mark.parametrize("form", REQUESTS)
def test_each_form_of_request_gives_the_records_of_predict(url, expected, form):
    *good, bad = post(url, *REQUESTS[form])["predictions"]
    assert [json.loads(record.pop("pages")) for record in good] == [[one] for one in expected]
    assert good == expected and (bad["source"], bad["status"]) == ("1e3", "error")


def test_a_source_that_is_a_number_is_not_replaced_by_the_row_s_position(url):
    (record,) = post(url, {"dataframe_records": rows({7: picture(3)})})["predictions"]
    assert record["source"] == "7"


def test_text_is_never_taken_for_a_path_on_the_server(url, project):
    body = f"image\n{project.root / 'three.png'}\n".encode()
    assert post(url, body, "text/csv")["predictions"][0]["status"] == "error"


def test_every_page_is_answered(url, project):
    write_files(project.root, files := {"a.pdf": pdf_of(picture(7), picture(8))})
    (record,) = post(url, {"dataframe_records": rows(files)})["predictions"]
    pages = json.loads(record["pages"])
    assert pages == project.predict("a.pdf") and len(pages) == 2
    assert record["label"] == pages[0]["label"]


@pytest.mark.parametrize(
    ("params", "options"),
    [({}, []), ({"length": 4}, ["--length", 4]), ({"kind": "mobile"}, ["--as", "mobile"])],
)
def test_rows_are_read_as_the_command_reads_them(url, project, params, options):
    writer = hand([glyph for _, glyph in drawn("digits", 1, seed=5)], "0123456789")
    first, second = (written(text, writer, np.random.default_rng(1)) for text in ("3778", "87"))
    write_files(project.root, files := {"rows.pdf": pdf_of(first, second), "row.png": first})
    body = {"dataframe_records": rows(files), "params": {"mode": "read", **params}}
    records = post(url, body)["predictions"]
    output = project.dastkhat("read", "--format", "jsonl", *options, *files)
    pages = [page for record in records for page in json.loads(record["pages"])]
    assert pages == list(map(json.loads, output.splitlines()))
    assert len(records[1]["text"]) == len(json.loads(records[1]["digits"])) == 4


@pytest.mark.parametrize(
    ("params", "cause"),
    [
        ({"mode": "guess"}, "predict or read"),
        ({"length": 4}, "for the mode read"),
        ({"mode": "read", "kind": "iban"}, "iban"),
        ({"mode": "read", "length": -1}, "length"),
    ],
)
def test_a_wrong_parameter_is_named(url, params, cause):
    with pytest.raises(HTTPError) as refusal:
        post(url, {"dataframe_records": rows(FILES), "params": params})
    assert refusal.value.code == 400 and cause in json.load(refusal.value)["message"]
