"""A project with an inbox, and the systems that it delivers to."""

import json
import threading
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import sqlalchemy as sql

from benchmarks.cards import card, write_card_form
from tests.forms.orders import hand
from tests.projects import free_port
from tests.review.desks import Desk
from tests.samples import write_files

# The digits that the demo model is sure of.
CLEAR = "13789"


def number(index):
    return "".join(CLEAR[index // 5**place % 5] for place in range(4))


def scan(*numbers, seed=0, **options):
    return card(*numbers, random=np.random.default_rng(seed), hand=hand, **options)


def rows(url, table):
    engine = sql.create_engine(url)
    try:
        with engine.connect() as db:
            if not sql.inspect(db).has_table(table):
                return []
            found = sql.Table(table, sql.MetaData(), autoload_with=db)
            return [dict(row) for row in db.execute(found.select()).mappings()]
    finally:
        engine.dispose()


def execute(url, statement):
    with (engine := sql.create_engine(url)).begin() as db:
        db.execute(sql.text(statement))
    engine.dispose()


@dataclass
class Office:
    desk: Desk
    folder: Path
    options: list

    @classmethod
    def create(cls, desk, folder, model_options):
        write_card_form(folder / "forms")
        (folder / "inbox").mkdir()
        return cls(desk, folder, model_options)

    @property
    def inbox(self):
        return self.folder / "inbox"

    @property
    def sqlite(self):
        return f"sqlite:///{self.folder / 'office.db'}"

    def arguments(self, *targets, settle=0):
        forms, to = ["--forms", self.folder / "forms"], targets or [self.folder / "out"]
        return ["watch", self.inbox, *forms, *self.options, "--settle", settle, "--to", *to]

    def drop(self, files):
        write_files(self.inbox, files)
        return self

    def once(self, *targets, code=0):
        return self.desk.project.dastkhat(*self.arguments(*targets), "--once", code=code)

    def delivered(self):
        """In the folder, in the order of the revisions."""
        found = [json.loads(path.read_bytes()) for path in self.folder.glob("out/*.jsonl")]
        return sorted(found, key=lambda own: (own["revision"], own["source"]))

    def originals(self, folder):
        """Their contents by their names, without the dated folder."""
        root = self.desk.root / folder
        paths = [path for path in root.rglob("*") if path.is_file() and path.name[0] != "."]
        parts = slice(folder == "archive", None)
        return {"/".join(p.relative_to(root).parts[parts]): p.read_bytes() for p in paths}

    def status(self):
        (inbox,) = json.loads(self.desk.project.dastkhat("status", "--format", "json"))["inboxes"]
        return inbox


class Receiver:
    """It is down until it is started. `answer` gives the status for a document."""

    def __init__(self):
        self.port, self.requests, self.answer, self._server = free_port(), [], lambda _: 200, None
        self.url = f"http://127.0.0.1:{self.port}/documents"

    @property
    def documents(self):
        return [json.loads(body) for _, body in self.requests]

    def start(self):
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(length := int(self.headers["Content-Length"]))
                if len(body) < length:  # the sender was killed
                    return
                if (status := receiver.answer(json.loads(body))) == 200:
                    receiver.requests.append((self.headers, body))
                self.send_response(status)
                self.send_header("Location", receiver.url + "/elsewhere")
                self.end_headers()

            def log_message(self, *arguments):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", self.port), Handler)
        threading.Thread(target=self._server.serve_forever, args=[0.05]).start()
        return self

    def stop(self):
        if self._server:
            self._server.shutdown()
            self._server.server_close()
            self._server = None
