"""A queue that is filled and answered in this process."""

import io
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from PIL import Image

from dastkhat import Recognizer
from dastkhat.models.model import Model
from dastkhat.project.create import create_project
from dastkhat.review import characters, items
from dastkhat.review.actions import Action, undo
from dastkhat.review.batches import list_batches
from dastkhat.review.database import QUEUE, reading, writing
from dastkhat.review.export import corrected_records
from dastkhat.review.intake import queued
from tests.forms.orders import hand
from tests.projects import Project
from tests.samples import picture, write_files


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


@dataclass
class Desk:
    project: Project
    sure: Recognizer
    unsure: Recognizer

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
        with reading(QUEUE) as db:
            return [items.Item.load(db, n) for n in items.waiting_items(db, None, 10_000)]

    def answer(self, item, text, tab="one", despite_check=False):
        with writing(QUEUE) as db:
            items.answer_item(Action(db, tab), item.row["id"], text, despite_check=despite_check)

    def answer_crop(self, crop, text):
        with writing(QUEUE) as db:
            characters.answer_crops(Action(db, "one"), [crop["id"]], text)

    def undo(self, tab="one"):
        with writing(QUEUE) as db:
            return undo(db, tab)

    def values(self, batch=1):
        return [value for record in corrected_records(QUEUE, batch) for value in record.values]

    def batches(self):
        with reading(QUEUE) as db:
            return list_batches(db)

    def column(self, query):
        with reading(QUEUE) as db:
            return [found[0] for found in db.execute(query)]

    def lessons(self):
        return self.column("SELECT lesson FROM crops WHERE lesson NOT NULL ORDER BY id")
