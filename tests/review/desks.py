"""A queue that is filled and answered in this process."""

import io
import threading
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import uvicorn
from PIL import Image

from dastkhat import Recognizer
from dastkhat.models.model import Model
from dastkhat.project.create import create_project
from dastkhat.project.folder import ProjectFolder
from dastkhat.review import accounts, characters
from dastkhat.review.access import Access
from dastkhat.review.actions import Action, undo
from dastkhat.review.answering import answer_item, correct_item
from dastkhat.review.batches import list_batches
from dastkhat.review.database import QUEUE, reading, writing
from dastkhat.review.documents import Document
from dastkhat.review.export import corrected_records
from dastkhat.review.intake import queued
from dastkhat.review.items import Item
from dastkhat.review.leases import Clerk
from dastkhat.review.server import create_app
from dastkhat.review.settings import ReviewSettings
from dastkhat.review.turns import Wish, take_next
from dastkhat.web.running import LOOPBACK, listen
from tests.forms.orders import hand
from tests.projects import Project, wait_until
from tests.samples import picture, write_files

ONE, TWO = Clerk(tab="one"), Clerk(tab="two")
PASSWORD = "گذرواژه ۱۴۰۵"


class Value(NamedTuple):
    text: str
    status: str
    review: str


def cells(count, seed=0):
    """Named for their digits."""
    return {f"{n}_{n % 10}.png": picture(n % 10, seed + n // 10) for n in range(count)}


def row(digits):
    """Free writing, in the hand that the demo model reads best."""
    paper = np.full((110, 90 * len(digits) + 40), 255, np.uint8)
    for place, digit in enumerate(digits):
        height, width = (glyph := hand(digit, None)).shape
        paper[55 - height // 2 :, 30 + 90 * place :][:height, :width] = 255 - glyph
    Image.fromarray(paper).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def doubting(path):
    """A model that is sure of nothing."""
    return replace(Model.load(path), threshold=1.1)


@contextmanager
def in_a_thread(app, listener):
    server = uvicorn.Server(uvicorn.Config(app, log_config=None, lifespan="off", ws="none"))
    (thread := threading.Thread(target=server.run, args=[[listener]])).start()
    try:
        wait_until(lambda: server.started, pause=0.01)
        yield
    finally:
        server.should_exit = server.force_exit = True
        thread.join()


@dataclass
class Desk:
    project: Project
    sure: Recognizer | None = None
    unsure: Recognizer | None = None

    @classmethod
    def create(cls, root, model):
        create_project(root)
        sure = replace(Model.load(model), threshold=0.0)
        return cls(Project(root), Recognizer(sure, "sure"), Recognizer(doubting(model), "unsure"))

    @property
    def root(self):
        return self.project.root

    def queue(self, job, files, folder="scans"):
        with queued(QUEUE, job, [write_files(Path(folder), files)], None) as records:
            return list(records)

    def predict(self, files, folder="scans", sure=False):
        return self.queue((self.sure if sure else self.unsure)._predict_job(None), files, folder)

    def read(self, digits, kind=None):
        """The item of one row, which waits."""
        self.queue(self.unsure._read_job(None, None, kind), {"a.png": row(digits)}, digits)
        return self.waiting()[0]

    def waiting(self):
        """Whoever has them."""
        with reading(QUEUE) as db:
            query = "SELECT id FROM items WHERE review = 'waiting' ORDER BY batch DESC, id"
            return [Item.load(db, number) for (number,) in db.execute(query).fetchall()]

    def take(self, clerk, count=1, **wish):
        with writing(QUEUE) as db:
            return take_next(db, clerk, Wish(**wish), count)

    @contextmanager
    def acting(self, clerk=ONE):
        with writing(QUEUE) as db:
            yield Action(db, clerk)

    def answer(self, item, text, clerk=ONE, despite_check=False):
        with self.acting(clerk) as action:
            answer_item(action, item.row["id"], text, despite_check=despite_check)

    def answer_crop(self, crop, text):
        with self.acting() as action:
            characters.answer_crops(action, [crop["id"]], text)

    def document(self, number):
        with reading(QUEUE) as db:
            return Document.load(db, number)

    def correct(self, number, name, text, clerk=ONE, despite_check=False):
        document = self.document(number)
        with self.acting(clerk) as action:
            given = document.items[name]["id"], text, document.results[name].text
            correct_item(action, *given, despite_check=despite_check)

    def undo(self, clerk=ONE):
        with writing(QUEUE) as db:
            return undo(db, clerk)

    def values(self, batch=1):
        found = []
        for record in corrected_records(QUEUE, batch):
            readings = {name: own.reading() for name, own in record.document.results.items()}
            found += [Value(r.text, r.status, record.review(n)) for n, r in readings.items()]
            found += [Value("", "error", record.own_review)] * (not readings)
        return found

    def add_users(self, *clerks, supervisor=None):
        for name in (*clerks, *filter(None, [supervisor])):
            role = "supervisor" if name == supervisor else "clerk"
            accounts.Accounts(self.root / accounts.USERS).add(name, role, PASSWORD)

    @contextmanager
    def served(self, **settings):
        """The page's address. The server is a thread, which starts far sooner than the command."""
        with listen(LOOPBACK, 0) as listener:
            port, users = listener.getsockname()[1], accounts.Accounts(self.root / accounts.USERS)
            self.app = create_app(
                ProjectFolder(self.root), Access(users, ReviewSettings(**settings), port, "t")
            )
            with in_a_thread(self.app, listener):
                yield f"http://{LOOPBACK}:{port}/" + "?token=t" * (not users.users())

    def batches(self):
        with reading(QUEUE) as db:
            return list_batches(db)

    def column(self, query):
        with reading(QUEUE) as db:
            return [found[0] for found in db.execute(query)]

    def lessons(self):
        return self.column("SELECT lesson FROM crops WHERE lesson NOT NULL ORDER BY id")
