"""`serve --forms`, and what our own server adds to MLflow's protocol."""

import base64
import json
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import httpx
import pandas as pd
import pytest

from dastkhat.project.folder import ProjectFolder
from dastkhat.serving import form_routes, gate
from dastkhat.serving.gate import Limits
from dastkhat.serving.server import Served, create_service
from dastkhat.web.running import LOOPBACK, listen
from tests.inbox.conftest import desk, model_options, models, watched  # noqa: F401
from tests.inbox.offices import number, scan
from tests.projects import answers, free_port, wait_until
from tests.review.desks import in_a_thread
from tests.samples import picture, write_files, zipped

TOKEN = "a-token-of-sixteen"
THREE = base64.b64encode(picture(3)).decode()


@pytest.fixture
def serving(watched, demo_model):  # noqa: F811
    @contextmanager
    def start(tokens=(), megabytes=50, reads_uploads=True):
        named, stop = {"digits": str(demo_model)}, threading.Event()
        served = Served("digits", named["digits"], watched.folder / "forms", named)
        service = create_service(served, ProjectFolder.here(), Limits(megabytes, 2), tokens)
        helpers = [threading.Thread(target=own, args=[stop]) for own in service.helpers]
        with listen(LOOPBACK, 0) as listener, in_a_thread(service.app, listener):
            url = f"http://{LOOPBACK}:{listener.getsockname()[1]}"
            for helper in helpers * reads_uploads:
                helper.start()
            try:
                with httpx.Client(base_url=url, trust_env=False, timeout=60) as client:
                    yield client
            finally:
                stop.set()
                for helper in helpers * reads_uploads:
                    helper.join()

    return start


def test_sixteen_clients_get_the_answers_of_the_command(watched, serving):  # noqa: F811
    files = {f"برگه {n}.jpg": scan(number(n), seed=n) for n in range(29)}
    files |= {"cut.jpg": scan("1378")[:900], "other.jpg": scan("1378", marker=40)}
    files["pile.zip"] = zipped({"a.jpg": scan("9917"), "b.jpg": scan("9917"), "c.png": b""})
    write_files(watched.desk.root, files)
    read = ["form", "read", watched.folder / "forms", *watched.options, "--output=read.jsonl"]
    watched.desk.project.dastkhat(*read, *files, code=1)
    expected = list(map(json.loads, (watched.desk.root / "read.jsonl").read_bytes().splitlines()))

    def upload(index, name):
        if index % 2:
            return client.post("/forms/read", files={"file": (f"C:\\scans\\{name}", files[name])})
        return client.post("/forms/read", params={"name": name}, content=iter([files[name]]))

    with serving() as client, ThreadPoolExecutor(16) as pool:
        replies = list(pool.map(upload, range(len(files)), files))
        metrics = client.get("/metrics").text
    assert [own for reply in replies for own in reply.json()["documents"]] == expected
    assert 'dastkhat_requests_total{code="200",route="/forms/read"} 32.0' in metrics
    assert 'dastkhat_documents_total{form="",status="error"} 3.0' in metrics
    assert "process_resident_memory_bytes" in metrics


def test_a_queued_file_outlasts_a_restart_and_comes_back_with_its_corrections(watched, serving):  # noqa: F811
    template = watched.folder / "forms/card.yaml"
    template.write_text(template.read_text().replace("cells: 4", "cells: 4, review: always"))
    sent = {"file": ("../../.a.zip", zipped({"a.jpg": scan("1378"), "b.jpg": b"no picture"}))}
    with serving(reads_uploads=False) as client:
        reply = client.post("/forms/read?queue=true", files=sent)
        place = reply.headers["location"]
        assert reply.status_code == 202 and client.get(place).json() == reply.json()
        assert "dastkhat_uploads_waiting 1.0" in client.get("/metrics").text
    with serving() as client:
        wait_until(lambda: client.get(place).json()["state"] == "review")
        watched.desk.answer(watched.desk.waiting()[0], "1379")
        assert client.post("/forms/read?queue=true", files=sent).headers["location"] == place
        wait_until(lambda: client.get(place).json()["state"] == "done")
        good, bad = client.get(place).json()["documents"]
        assert (good["source"], good["fields"]["number"]["value"]) == ("_a.zip/a.jpg", "1379")
        assert (good["status"], bad["status"]) == ("ok", "error")
        watched.desk.project.dastkhat("review", "delete", "--finished")
        assert client.get(place).json()["state"] == "deleted"
        assert client.get(f"/forms/uploads/{'0' * 64}").status_code == 404
    assert "_a.zip" in watched.originals("failures")


def test_each_route_but_three_needs_a_token(serving):
    with serving([TOKEN, "another-of-sixteen"]) as client:
        paths = [*client.get("/openapi.json").json()["paths"], "/version", "/ping", "/openapi.json"]
        for given in ("", "Bearer wrong", TOKEN, f"Basic {TOKEN}"):
            headers = {"Authorization": given}
            is_open = {p for p in paths if client.get(p, headers=headers).status_code != 401}
            assert is_open == {"/health", "/ping", "/openapi.json"}
        headers = {"Authorization": f"Bearer {TOKEN}", "Host": "desk.example"}
        assert client.post("/forms/read", content=scan("1378"), headers=headers).status_code == 200


def test_without_tokens_forms_are_served_to_this_machine_alone(watched, serving):  # noqa: F811
    with serving() as client:
        for headers in ({"Host": "desk.example"}, {"Origin": "https://site.example"}):
            assert client.post("/forms/read", content=b"a", headers=headers).status_code == 403
    project, command = watched.desk.project, ["serve", "--forms=forms", "--host=0.0.0.0"]
    assert "DASTKHAT_TOKENS" in project.dastkhat(*command, code=1)
    project.variables["DASTKHAT_TOKENS"] = "short"
    assert "16 or more" in project.dastkhat(*command, code=2)


def test_the_limits_are_enforced(serving, monkeypatch):
    monkeypatch.setattr(gate, "MOST_WAITING", 1)
    monkeypatch.setattr(form_routes, "MOST_PAGES", 2)
    with serving(megabytes=1) as client:
        for path in ("/forms/read", "/invocations"):
            for body in (bytes(1_000_001), iter([bytes(600_000)] * 2)):
                assert client.post(path, content=body).status_code == 413
        pile = zipped({f"{n}.png": b"" for n in range(3)})
        assert "queue=true" in client.post("/forms/read", content=pile).json()["detail"]
        assert client.post("/forms/read?queued=true", content=pile).status_code == 422
        parts = {"files": {"file": ("a", b"a")}, "data": {"queue": "true"}}
        assert client.post("/forms/read", **parts).status_code == 400

        slow = [socket.create_connection((LOOPBACK, client.base_url.port)) for _ in range(3)]
        for own in slow:
            own.sendall(
                b"POST /forms/read HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n"
            )
        wait_until(lambda: "under_way 3.0" in client.get("/metrics").text)
        assert client.post("/forms/read", content=b"a").headers["retry-after"]
        slow.pop().close()
        # Two that are slow hold none of the two workers.
        wait_until(lambda: client.post("/forms/read", content=b"a").status_code == 200)
        assert client.get("/health").json() == {"status": "ok"}
        for own in slow:
            own.close()


def test_a_bad_image_fails_alone_and_no_parameter_is_passed_over(serving):
    rows = [{"image": image} for image in (THREE, None, "not base64!", THREE)]
    table = pd.DataFrame(rows).assign(source=list("abcd"))
    bodies = [{key: rows} for key in ("dataframe_records", "instances", "inputs")]
    bodies += [{"dataframe_records": [rows[0], {}, {"image": 7}, rows[0]]}]
    bodies += [{"dataframe_split": {"columns": ["image"], "data": [[*r.values()] for r in rows]}}]
    bodies += [{"inputs": {"image": [row["image"] for row in rows]}}]
    others = {
        "text/csv": table.to_csv(index=False),
        "application/vnd.apache.parquet": table.to_parquet(),
    }
    one = {"dataframe_records": rows[:1]}
    with serving() as client:
        replies = [client.post("/invocations", json=body) for body in bodies]
        for kind, body in others.items():
            replies.append(
                client.post("/invocations", content=body, headers={"Content-Type": kind})
            )
        for reply in replies:
            assert [own["text"] for own in reply.json()["predictions"]] == ["۳", "", "", "۳"]
            assert [own["status"] for own in reply.json()["predictions"]][1:3] == ["error"] * 2
        alone = client.post("/invocations", json={"inputs": rows[0]})
        assert alone.json()["predictions"][0]["text"] == "۳"
        for path, body, cause in [
            ("", one | {"params": {"mode": "read", "as": "national-id"}}, "mean 'kind'"),
            ("", one | {"params": {"mode": "read", "lenght": 4}}, "length"),
            ("", one | {"parameters": {"mode": "read"}}, "no effect"),
            ("", {"dataframe_records": [rows[0] | {"kind": "date"}]}, "no effect"),
            ("?mode=read", one, "no effect"),
        ]:
            reply = client.post(f"/invocations{path}", json=body)
            assert reply.status_code == 400 and cause in reply.json()["message"]


@pytest.mark.slow
def test_schemathesis_finds_no_server_error(watched):  # noqa: F811
    project, port = watched.desk.project, free_port()
    project.variables["DASTKHAT_TOKENS"] = TOKEN
    options = ["--forms", watched.folder / "forms", *watched.options, "--port", port]
    with project.start("dastkhat", "serve", *options) as server:
        wait_until(lambda: server.poll() or answers(f"http://{LOOPBACK}:{port}/health"))
        checks = (
            "not_a_server_error,status_code_conformance,response_schema_conformance,ignored_auth"
        )
        output = project.run(
            *("schemathesis", "run", f"http://{LOOPBACK}:{port}/openapi.json", "--seed=0"),
            *(f"--checks={checks}", "--max-examples=25", f"-HAuthorization: Bearer {TOKEN}"),
        )
    assert "Tested: 5" in output
    assert "Traceback" not in (project.root.parent / "background.log").read_text()
