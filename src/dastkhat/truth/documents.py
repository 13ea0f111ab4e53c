"""A pile that has been read, with what each field was read from."""

import pickle
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import IO, Any, NamedTuple

import cv2
import numpy as np

from dastkhat.core.progress import progress
from dastkhat.forms.documents import examined_documents
from dastkhat.forms.field import Field
from dastkhat.forms.form import Form
from dastkhat.forms.reading import FormJob
from dastkhat.forms.records import FormReading
from dastkhat.forms.results import FieldResult, PageResult
from dastkhat.forms.writing import FieldWriting
from dastkhat.recognition.evidence import Split
from dastkhat.recognition.inputs import pictures
from dastkhat.recognition.workers import in_batches

_JPEG = [cv2.IMWRITE_JPEG_QUALITY, 70]


class FieldCrop(NamedTuple):
    """`jpeg` shows the field. Only one of digits or letters has `writing`."""

    jpeg: bytes
    split: Split
    writing: FieldWriting | None


@dataclass(frozen=True)
class Document:
    """An error has no `form`. `results` and `crops` are by the names of fields and of tables'
    cells. `digest` is that of its first page. The crops wait in a file, as a pile may be long."""

    record: FormReading
    form: Form | None
    results: dict[str, FieldResult]
    digest: bytes
    _store: IO[bytes]
    _offset: int

    def crops(self) -> dict[str, FieldCrop]:
        self._store.seek(self._offset)
        return dict(pickle.load(self._store))

    def field(self, name: str) -> Field:
        pages = self.form.pages if self.form else []
        return next(field for page in pages for field in page.fields if field.name == name)


@contextmanager
def read_pile(job: FormJob, images: Any, dask: str | None = None) -> Iterator[list[Document]]:
    job, found = replace(job, keeps_evidence=True), []
    job.sorter.prepare()
    pages = in_batches(job, pictures(images), job.at_once, dask)
    forms = {form.name: form for form in job.forms}
    with tempfile.TemporaryFile() as store:
        for record, results, own, _ in progress(examined_documents(job, pages), "documents read"):
            digest = min(own, key=lambda page: page.page).digest
            form = forms.get(record.form) if record.fields else None
            found.append(Document(record, form, results, digest, store, store.tell()))
            pickle.dump({name: crop for page in own for name, crop in _crops(page)}, store)
        yield found


def _crops(page: PageResult) -> Iterator[tuple[str, FieldCrop]]:
    for name, evidence in page.evidence.items():
        jpeg = cv2.imencode(".jpg", np.asarray(evidence.grey, np.uint8), _JPEG)[1].tobytes()
        yield name, FieldCrop(jpeg, evidence.split, page.writing.get(name))
