"""Reading jobs that also return what the queue stores. Any process can do them."""

import json
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dastkhat.forms.field import Field
from dastkhat.forms.form import Form, FormPage
from dastkhat.forms.reading import FormJob
from dastkhat.forms.results import FieldResult, PageResult
from dastkhat.forms.space_reading import SIGNED
from dastkhat.recognition.inputs import Picture
from dastkhat.recognition.jobs import Batch, PredictJob, ReadJob
from dastkhat.recognition.reading import reads_digits
from dastkhat.review.crops import StoredItem, stored_item
from dastkhat.review.fields import QueueField
from dastkhat.review.pictures import encoded, page_picture
from dastkhat.review.sampling import draw

# Spot checks measure the models, and the reading of marks.
_SAMPLED = ("digits", "letters", "choice")


class StoredRecord(NamedTuple):
    """Of a cell or a row. `key` is the same whenever this picture is read in this way. An error
    has no `item`."""

    record: Any
    key: bytes
    item: StoredItem | None


@dataclass(frozen=True)
class PictureJob:
    """`manner` is all that decides how a picture is read, but for the model's version."""

    job: PredictJob | ReadJob
    verb: str
    field: QueueField
    manner: str
    explain: Path | None

    @classmethod
    def around(cls, job: PredictJob | ReadJob) -> "PictureJob":
        if isinstance(job, PredictJob):
            only = QueueField.read_by(job.model, job.name, "glyph")
            return cls(job, "predict", only, f"predict {only.dataset}", job.explain)
        holds = "digits" if reads_digits(job.model) else "letters"
        only = QueueField.read_by(job.model, job.name, holds, check=job.kind, length=job.length)
        return cls(job, "read", only, f"read {only.dataset} {job.kind} {job.length}", job.explain)

    def __call__(self, batch: Batch) -> list[StoredRecord]:
        found, job = [], replace(self.job, explain=self.explain)
        examined: list[Any] = job.examine(batch)
        for (number, picture), (record, evidence) in zip(batch, examined, strict=True):
            key, item = picture.digest(self.manner), None
            if record.status != "error":
                doubts = tuple(evidence.split.doubts if evidence else ())
                mended = getattr(record, "corrected_from", "")
                result = FieldResult(record.text, "", record.confidence, doubts, mended)
                item = stored_item(result, evidence, job.model, draw(key, ""), number)
            found.append(StoredRecord(record, key, item))
        return found


@dataclass(frozen=True)
class StoredPage(PageResult):
    """`number` is its place in the batch. Its `image` is a JPEG, in which the blank lies in the
    `frame`, unless it is an error."""

    number: int = 0
    key: bytes = b""
    image: bytes = b""
    frame: list[float] = field(default_factory=list)
    items: dict[str, StoredItem] = field(default_factory=dict)


@dataclass(frozen=True)
class PageJob:
    job: FormJob
    explain: Path | None

    @cached_property
    def _manners(self) -> list[str]:
        """For each form: all that decides how its pages are read, but for the models' versions."""
        return [
            json.dumps([[f.name, f.type, f.check, f.cells, f.box, f.options] for f in fields])
            for form in self.job.forms
            for fields in [[field for page in form.pages for field in page.fields]]
        ]

    @property
    def manner(self) -> str:
        return " ".join(self._manners)

    @property
    def _keeping(self) -> FormJob:
        return replace(self.job, explain=self.explain, keeps_evidence=True, keeps_pages=True)

    def __call__(self, batch: Batch) -> list[StoredPage]:
        results = zip(batch, self._keeping(batch), strict=True)
        return [self._stored(number, picture, result) for (number, picture), result in results]

    def read_by_corners(self, picture: Picture, place: int, corners: np.ndarray) -> StoredPage:
        """As a page of the job's one form."""
        result = self._keeping.read_by_corners(picture, 0, place, corners)
        return self._stored(0, picture, result)

    def fields_of(self, form: Form) -> dict[str, QueueField]:
        return {f.name: self._field(page, f) for page in form.pages for f in page.fields}

    def _field(self, page: FormPage, own: Field) -> QueueField:
        if model := self.job.models.get(own.type):
            checks = {"check": own.check, "cells": len(page.rows[own.name].cells) or None}
            return QueueField.read_by(model, self.job.names[own.type], own.type, own.name, **checks)
        texts = [SIGNED] if own.type == "signature" else list(own.options)
        return QueueField(own.type, own.name, texts=texts, check=own.check, multiple=own.multiple)

    def _stored(self, number: int, picture: Picture, result: PageResult) -> StoredPage:
        """A page whose `number` is 0 is no part of the random sample."""
        key = picture.digest(self.manner if result.form is None else self._manners[result.form])
        image, frame = b"", list[float]()
        if result.picture:
            frame = result.picture.frame_in_shares
            image = page_picture(result.picture.grey) if frame else encoded(result.picture.grey)
        kept: dict[str, Any] = vars(result) | {"evidence": {}, "writing": {}, "picture": None}
        items = self._items(number, key, result)
        return StoredPage(**kept, number=number, key=key, image=image, frame=frame, items=items)

    def _items(self, number: int, key: bytes, result: PageResult) -> dict[str, StoredItem]:
        if result.form is None:
            return {}
        items = {}
        for own in self.job.forms[result.form].pages[result.page].fields:
            drawn = draw(key, own.name) if number and own.type in _SAMPLED else 1
            seen = result.fields[own.name], result.evidence[own.name]
            items[own.name] = stored_item(*seen, self.job.models.get(own.type), drawn, number)
        return items
