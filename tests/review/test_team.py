"""Several people at once: leases, second checks, accounts, and what each may do."""

import re
import ssl
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import httpx
import pytest
import trustme
from fastapi.routing import APIRoute

from benchmarks.reviewer import Reviewer, serving
from dastkhat.review import characters
from dastkhat.review.accounts import USERS, Accounts
from dastkhat.review.database import QUEUE, writing
from dastkhat.review.leases import Clerk
from dastkhat.review.team import team_figures
from dastkhat.web.messages import Refusal
from tests.projects import free_port
from tests.review.desks import ONE, PASSWORD, TWO, cells
from tests.review.test_queue import table

SARA, REZA = (Clerk(name, "tab", False, second_check=1) for name in ("sara", "reza"))
BOSS = Clerk("boss", "tab")
SUPERVISORS_ROUTES = {
    "/api/disputes/next", "/api/team", "/api/suspects/next", "/api/suspects/{number}",
    "/pictures/suspects/{number}",
}  # fmt: skip


def later(seconds):
    moment = time.time() + seconds
    return lambda: moment


def test_two_clerks_never_get_the_same_work_and_an_abandoned_lease_returns(desk):
    desk.predict({f"{n}.png": data for n, data in enumerate(list(cells(40).values())[::10])})
    (first,), (second,) = desk.take(replace(ONE, lease_seconds=3600)), desk.take(TWO)
    group = {"dataset": "digits", "text": "۰", "batch": None, "start": 0}
    with writing(QUEUE) as db:
        on_screen = [crop["item"] for crop in characters.take_screen(db, BOSS, group, 9)]
    assert sorted([first, second, *on_screen]) == [1, 2, 3, 4] and desk.take(SARA) == []
    with pytest.raises(Refusal, match="boss"):
        desk.answer(desk.waiting()[-1], "1", SARA)
    with writing(QUEUE) as db:
        db.execute("UPDATE leases SET ends = ends - 301")
    assert desk.take(SARA, 9) == [2, 3, 4]


def test_clerks_who_ask_at_the_same_moment_answer_each_item_once(desk):
    desk.predict(cells(60))
    with desk.served() as url, ThreadPoolExecutor(6) as pool:
        clerks = [Reviewer(url, tab=str(number)) for number in range(6)]
        done = list(pool.map(lambda clerk: clerk.answer(99, lambda item: "1"), clerks))
    assert sorted(item["id"] for own in done for item in own) == list(range(1, 61))


def test_a_document_stays_with_one_clerk_while_there_are_others(pile):
    readings = {item.row["id"]: item.row["reading"] for item in pile.waiting()}
    clerks = [Clerk(tab=str(number)) for number in readings]
    taken = [pile.take(clerk)[0] for clerk in clerks]
    documents = len(set(readings.values()))
    assert len({readings[item] for item in taken[:documents]}) == documents
    assert sorted(taken) == sorted(readings)


def test_undo_takes_back_ones_own_from_any_tab_and_nobody_elses(desk):
    desk.predict(cells(2))
    first, second = desk.waiting()
    desk.answer(first, "5", SARA)
    desk.answer(second, "6", REZA)
    assert desk.undo(replace(SARA, tab="new"))["id"] == first.row["id"]
    for clerk in (SARA, BOSS, Clerk(tab="tab")):
        with pytest.raises(Refusal, match="nothing to undo"):
            desk.undo(clerk)
    rows = table(desk.project.dastkhat("review", "export"))
    assert [(row["reviewed_by"], row["reviewed_at"][:2]) for row in rows] == [
        ("", ""),
        ("reza", "20"),
    ]


def test_a_second_clerk_checks_and_a_supervisor_settles(desk):
    desk.predict(cells(2))
    first, second = desk.waiting()
    desk.answer(first, "5", SARA)
    desk.answer(second, "6", SARA)
    assert desk.take(SARA) == [] and desk.take(REZA, 9) == [1, 2]
    desk.answer(first, "۵", REZA)
    desk.answer(second, "7", REZA)
    assert desk.values() == [("۵", "ok", "corrected"), ("۶", "unsure", "disputed")]
    assert desk.lessons() == ["5-۵"] and desk.take(REZA) == [] and desk.batches()[0].waiting == 1
    for attempt in (lambda: desk.answer(second, "7", REZA), lambda: desk.correct(2, "", "6", SARA)):
        with pytest.raises(Refusal, match="Only a supervisor"):
            attempt()
    assert desk.take(BOSS, wants_disputes=True) == [2]
    desk.answer(second, "7", BOSS)
    assert desk.take(BOSS, wants_disputes=True) == []
    assert desk.values()[1] == ("۷", "ok", "corrected") and desk.lessons() == ["5-۵", "7-۷"]
    with writing(QUEUE) as db:
        db.execute(
            "UPDATE answers SET at = strftime('%Y-%m-%dT%H:%M:%S', 'now', (id * 10) || ' seconds')"
        )
        keys = ("user", "answers", "checked", "disagreed", "overruled", "per_hour")
        assert [[person[key] for key in keys] for person in team_figures(db, 1)] == [
            ["boss", 1, 0, 0, 0, None], ["reza", 2, 2, 1, 0, 360], ["sara", 2, 2, 1, 1, 360],
        ]  # fmt: skip
    with pytest.raises(Refusal, match="Only a supervisor"):
        desk.correct(2, "", "6", SARA)
    assert desk.undo(SARA) is None and desk.undo(BOSS)["view"] == "disputes"
    assert desk.values()[1].review == "disputed"


def test_the_second_clerk_is_not_shown_the_first_answer(desk, quick_hashes):
    item = desk.read("1378")
    desk.add_users("sara", "reza")
    with desk.served(second_check=1) as url:
        sara, reza = (Reviewer(url, "tab").sign_in(name, PASSWORD) for name in ("sara", "reza"))
        before = sara.get("/api/items/next").json()["item"]
        sara.post(f"/api/items/{item.row['id']}", text="1999")
        assert sara.get("/api/items/next").json()["item"] is None
        assert reza.get("/api/items/next").json()["item"] == before


def routes_of(desk):
    """Every method of every route that the app has, with a path that would reach it."""

    def leaves(router):
        for route in router.routes:
            if isinstance(route, APIRoute):
                yield route
            else:
                yield from leaves(route.original_router)

    found = [(method, route.path) for route in leaves(desk.app.app) for method in route.methods]
    return [(*pair, pair[1].format(number=1, name="main.js")) for pair in found]


def test_no_route_answers_without_a_session_and_a_clerk_is_no_supervisor(pile, quick_hashes):
    pile.add_users("sara", supervisor="boss")
    with pile.served() as url:
        sara, boss = (Reviewer(url).sign_in(name, PASSWORD).client for name in ("sara", "boss"))
        stranger, routes = Reviewer(url).client, routes_of(pile)
        assert len(routes) > 25 and {path for _, path, _ in routes} > SUPERVISORS_ROUTES
        for method, route, path in routes:
            # The token would do if there were no accounts.
            reply = stranger.request(method, path, params={"token": "t"})
            assert reply.status_code == 401 and set(reply.json()) == {"detail", "key"}, route
            if route.startswith("/api/"):  # as another site could make a browser ask
                assert sara.request(method, path, headers={"x-secret": ""}).status_code == 401
            assert (
                sara.request(method, path, headers={"origin": "http://example.test"}).status_code
                == 403
            )
            if "sign" not in route:
                assert (sara.request(method, path).status_code == 403) == (
                    route in SUPERVISORS_ROUTES
                )
                assert boss.request(method, path).status_code not in (401, 403, 500), route
        assert sara.get("/pictures/pages/1").headers["content-type"] == "image/jpeg"


def test_a_session_ends_by_time_by_signing_out_and_with_its_user(desk, quick_hashes):
    desk.add_users("a", "b", "c", "d")
    accounts = Accounts(USERS)
    with desk.served(session_hours=1) as url:
        clerks = [Reviewer(url).sign_in(name, PASSWORD) for name in "abcd"]
        cookie = dict(clerks[0].client.cookies)
        clerks[0].post("/api/sign-out")
        clerks[0].client.cookies.update(cookie)
        accounts.remove("b")
        accounts.add("c", "clerk", "another password")
        assert [clerk.client.get("/").status_code for clerk in clerks] == [401, 401, 401, 200]
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(time, "time", later(3601))
            assert clerks[3].client.get("/").status_code == 401


def test_guessing_is_stopped_for_a_while_and_locks_nobody_else_out(desk, quick_hashes, monkeypatch):
    desk.add_users("علی")
    accounts = Accounts(USERS)
    for key in ["wrong-password"] * 5 + ["too-many-tries"]:
        with pytest.raises(Refusal) as refusal:
            accounts.sign_in("علی", PASSWORD if "many" in key else "guess", "there", 1)
        assert refusal.value.key == key
    # Another keyboard types the same name and password with other characters.
    assert accounts.session(accounts.sign_in(" علي", "گذرواژه 1405", "here", 1)).name == "علی"
    monkeypatch.setattr(time, "time", later(901))
    assert accounts.sign_in("علی", PASSWORD, "there", 1)


def test_the_commands_keep_users_and_serve_the_network_only_to_them(desk, tmp_path):
    def add(*arguments, password=PASSWORD):
        command = ["dastkhat", "users", "add", *arguments]
        given = {"input": f"{password}\r\n".encode(), "env": desk.project.environment}
        return subprocess.run(command, **given, capture_output=True).stderr.decode()

    for option in ("--host=0.0.0.0", "--public-url=https://desk.example"):
        assert "only with accounts" in desk.project.dastkhat("review", option, code=1)
    assert "at least 8" in add("sara", password="short") and add("sara", "--role=supervisor") == ""
    assert "already a user" in desk.project.dastkhat("users", "add", "Sara", code=1)
    assert re.search("sara +supervisor", desk.project.dastkhat("users", "list"))
    stored = USERS.read_bytes()
    assert b"scrypt$32768$8$3$" in stored and PASSWORD.encode() not in stored
    assert USERS.stat().st_mode & 0o077 == 0

    authority, context = trustme.CA(), ssl.create_default_context()
    authority.configure_trust(context)
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(
        pem := tmp_path / "pem"
    )
    assert "not a PEM" in desk.project.dastkhat("review", "--certificate=params.yaml", code=1)
    with serving(desk.root, ["review", "--certificate", pem], desk.project.environment) as url:
        sara = Reviewer(url, verify=context).sign_in("sara", PASSWORD)
        assert url.startswith("https://") and sara.get("/api/team").json()["people"] == []
        (cookie,) = sara.client.cookies.jar
        assert cookie.secure and cookie.has_nonstandard_attr("HttpOnly")
    assert "Removed" in desk.project.dastkhat("users", "remove", "sara")


def test_behind_a_proxy_only_its_origin_counts(desk, quick_hashes):
    desk.add_users("sara")
    port = free_port()
    options = ["review", f"--port={port}", "--public-url=https://Desk.example:443/forms"]
    with serving(desk.root, options, desk.project.environment) as url:
        assert url == "https://desk.example/forms/"
        with httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False) as proxy:
            form = {"name": "sara", "password": PASSWORD}
            replies = [
                proxy.post("/sign-in", data=form, headers={"origin": origin})
                for origin in (f"http://127.0.0.1:{port}", "https://desk.example")
            ]
    assert [reply.status_code for reply in replies] == [403, 303]
    assert "Secure" in replies[1].headers["set-cookie"] and replies[1].headers["location"] == "./"
