"""Trying a template on filled pages, before it is saved."""

from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from dastkhat.core.errors import ModelError
from dastkhat.form_api import FormReader, ModelSource, recognizer_for
from dastkhat.forms.form import Form
from dastkhat.forms.results import PageResult
from dastkhat.forms.rules import with_rules_across
from dastkhat.recognition.inputs import pictures
from dastkhat.web.messages import Language
from dastkhat.web.reasons import worded

# Of a longer file only these are read, as a person is waiting.
_MOST_PAGES = 4


class Trial(NamedTuple):
    """`images` has one for each of the `pages`, unless its file is damaged."""

    pages: list[dict[str, Any]]
    images: list[np.ndarray | None]
    notes: list[str]


def try_on(form: Form, data: bytes, sources: dict[str, ModelSource], language: Language) -> Trial:
    """Without a model, it still shows where there is writing."""
    needed, models, notes = {f.type for page in form.pages for f in page.fields}, {}, []
    for kind in needed.intersection(sources):
        try:
            models[kind] = sources[kind] = recognizer_for(kind, sources[kind])
        except ModelError as error:
            notes.append(str(error))
    job = replace(FormReader(form, models)._job(None), keeps_pages=True)
    results = job(list(islice(enumerate(pictures(data), 1), _MOST_PAGES)))
    results = [result for result in results if not result.is_empty]
    images = [result.picture.grey if result.picture else None for result in results]
    return Trial([_shown(form, result, language) for result in results], images, notes)


def _shown(form: Form, result: PageResult, language: Language) -> dict[str, Any]:
    found = {"error": result.error, "has_picture": result.picture is not None}
    if not (result.picture and result.picture.frame):
        return found | {"fields": [], "reasons": []}
    page, results = form.pages[result.page], with_rules_across(form, result.fields)
    frame = result.picture.frame_in_shares
    fields = [
        {
            "name": field.name,
            "text": results[field.name].text,
            "status": results[field.name].reading().status,
            "reasons": worded(results[field.name].doubts, language),
            "boxes": [box.within(frame) for box in field.boxes],
        }
        for field in page.fields
    ]
    return found | {"fields": fields, "reasons": worded(result.doubts, language)}
