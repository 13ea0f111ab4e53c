"""Whom the server answers, and what outlives it."""

import signal
import subprocess

import httpx
import pytest

from benchmarks.reviewer import Reviewer, reviewing
from dastkhat.review.leases import Clerk
from tests.review.desks import Desk, cells

PATHS = ["/", "/page/main.js", "/api/items/next", "/pictures/items/1", "/pictures/crops/1"]
ANSWER = {"tab": "other", "text": "9"}


@pytest.fixture(scope="module")
def served(tmp_path_factory, demo_model):
    """A client with no token, the token, and the reviewer."""
    desk = Desk.create(tmp_path_factory.mktemp("served") / "project", demo_model)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(desk.root)
        desk.predict(cells(1))
    with reviewing(desk.root, desk.project.environment) as reviewer:
        address, _, token = reviewer.url.partition("/?token=")
        assert address.startswith("http://127.0.0.1:")
        with httpx.Client(base_url=address, trust_env=False) as client:
            yield client, {"token": token}, reviewer


def is_refused(served, **request):
    client, _, reviewer = served
    replies = [client.get(path, **request) for path in PATHS]
    replies += [client.post(path, json=ANSWER, **request) for path in ("/api/items/1", "/api/undo")]
    still_waits = reviewer.get("/api/items/next").json()["item"] is not None
    return {reply.status_code for reply in replies} == {403} and still_waits


@pytest.mark.parametrize("query", [{}, {"token": ""}, {"token": "x" * 32}, {"token": "رمز"}])
def test_a_request_without_the_token_is_refused(served, query):
    assert is_refused(served, params=query)


@pytest.mark.parametrize(
    "headers",
    [
        {"origin": "http://example.test"},
        {"origin": "http://127.0.0.1:1"},
        {"origin": "null"},
        {"host": "example.test"},
        {"host": "example.test:{port}", "origin": "http://example.test:{port}"},
    ],
)
def test_another_origin_or_host_is_refused_even_with_the_token(served, headers):
    port = served[0].base_url.port
    filled = {name: value.format(port=port) for name, value in headers.items()}
    assert is_refused(served, params=served[1], headers=filled)


def test_its_own_page_is_answered_and_nothing_is_served_by_path(served):
    client, token, _ = served
    own = {"origin": str(client.base_url).rstrip("/")}
    for path in PATHS:
        reply = client.get(path, params=token, headers=own)
        assert (reply.status_code, reply.headers["cache-control"]) == (200, "no-store")
    for path in ["/pictures/items/2", "/pictures/items/0_0.png", "/page/..%2Fschema.sql", "/docs"]:
        assert client.get(path, params=token).status_code in (404, 422)
    for text in ("x", "12", 5):
        reply = client.post("/api/items/1", params=token, json={**ANSWER, "text": text})
        assert reply.status_code == 422


def test_a_decision_outlives_kill_9(desk):
    desk.predict(cells(2))
    command, environment = ["dastkhat", "review"], desk.project.environment
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            Reviewer(server.stdout.readline().split()[-1]).answer(1, lambda item: "9")
        finally:
            server.send_signal(signal.SIGKILL)
    assert desk.values()[0][:3] == ("۹", "ok", "corrected")
    assert desk.undo(Clerk())["id"] == 1
