"""A queued document as it stands: what was read, with people's answers, held to its rules."""

import json
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from dastkhat.core.text import canonical
from dastkhat.forms.documents import counted_status, document_record
from dastkhat.forms.field import Field
from dastkhat.forms.outline import Outline
from dastkhat.forms.records import FieldReading, FormReading
from dastkhat.forms.results import FieldResult
from dastkhat.forms.rules import with_own_rules, with_rules_across
from dastkhat.forms.value_lists import key_of
from dastkhat.reasons.doubt import Doubt
from dastkhat.review.database import Database, update
from dastkhat.review.fields import QueueField
from dastkhat.review.outbox import add_revisions
from dastkhat.review.stored_doubts import doubts_from_json
from dastkhat.review.stored_forms import load_form
from dastkhat.web.messages import Refusal

Row = dict[str, Any]
ANSWERED = ("confirmed", "corrected", "unreadable")


@dataclass(frozen=True)
class EarlierResult(FieldResult):
    """A queue of version 1 kept the sentence for its doubts, and not the doubts."""

    stored: FieldReading = FieldReading()  # noqa: RUF009

    def reading(self) -> FieldReading:
        return self.stored


@dataclass(frozen=True)
class Document:
    """`items` and `fields` are by name. The picture of a cell or row has no `form`, and its one
    item no name. `own` is the item of the document as a whole, which such a picture has only if it
    is an error."""

    row: Row
    form: Outline | None
    pages: list[Row]
    items: dict[str, Row]
    fields: dict[str, QueueField]
    own: Row | None

    @classmethod
    def load(cls, db: Database, number: int) -> Self:
        row = db.execute(
            """SELECT *, (SELECT source FROM records WHERE reading = readings.id ORDER BY id)
            AS source FROM readings WHERE id = ?""",
            [number],
        ).fetchone()
        if row is None:
            raise Refusal("gone")
        pages = db.execute("SELECT * FROM pages WHERE reading = ? ORDER BY place", [number])
        items, fields, own = {}, {}, None
        for item in db.execute(
            """SELECT items.*, fields.about AS field_about, pictures.about FROM items
            JOIN fields ON fields.id = field LEFT JOIN pictures ON item = items.id
            WHERE reading = ? ORDER BY items.id""",
            [number],
        ):
            field = QueueField.parse(item["field_about"])
            if field.type == "document":
                own = dict(item)
            else:
                items[field.name], fields[field.name] = dict(item), field
        form = load_form(db, row["form"]) if row["form"] else None
        return cls(dict(row), form, list(map(dict, pages)), items, fields, own)

    def with_answer(self, name: str, text: str | None) -> Self:
        review = "unreadable" if self.fields[name].is_unreadable(text) else "corrected"
        return self._with(name, review=review, answer=text, second_check="")

    def without_answer(self, name: str) -> Self:
        return self._with(name, review="waiting", answer=None, second_check="")

    def _with(self, name: str, **changes: Any) -> Self:
        return replace(self, items=self.items | {name: self.items[name] | changes})

    @property
    def source(self) -> str:
        return str((self.pages[0] if self.pages else self.row)["source"])

    @property
    def is_aside(self) -> bool:
        return self.own is not None and self.own["answer"] == "aside"

    @property
    def model(self) -> str:
        return " ".join(dict.fromkeys(f.model for f in self.fields.values() if f.model))

    @cached_property
    def placed(self) -> dict[str, tuple[int, Field]]:
        """For each field of its form: the place of its page, and what the template says."""
        pages = enumerate(self.form.pages if self.form else [])
        return {field.name: (place, field) for place, page in pages for field in page.fields}

    def page_of(self, name: str) -> Row | None:
        place = self.placed[name][0] if self.form else -1
        return next((page for page in self.pages if page["place"] == place), None)

    def own_result(self, name: str) -> FieldResult:
        """Before the rules across fields."""
        item, field = self.items[name], self.fields[name]
        if item["review"] not in ANSWERED:
            return self._as_read(name)
        text, disputed = item["answer"] or "", [Doubt("disputed")] * is_disputed(item)
        if item["review"] == "unreadable":
            return FieldResult(text, doubts=(Doubt("unreadable"), *disputed))
        # What the paper says may still be no valid number.
        result = FieldResult(text, field.value(text), 1.0, (*field.objections(text), *disputed))
        if self.form:
            return with_own_rules(self.placed[name][1], result, self.form.lookups.get(name))
        return result

    def _as_read(self, name: str) -> FieldResult:
        item, lookup = self.items[name], self.form.lookups.get(name) if self.form else None
        text, value = item["text"], self.fields[name].value(item["text"])
        if item["doubts"] is None:
            codes = tuple(json.loads(item["about"] or "{}").get("reason_codes", ()))
            keys = ("text", "confidence", "status", "reason", "corrected_from")
            stored = FieldReading(**{k: item[k] for k in keys}, reason_codes=codes, value=value)
            return EarlierResult(text, value, stored=stored)
        listed = lookup.find(key_of(text, self.placed[name][1])) if lookup and text else None
        doubts = doubts_from_json(item["doubts"])
        return FieldResult(
            text, value, item["confidence"], doubts, item["corrected_from"], listed or {}
        )

    @cached_property
    def results(self) -> dict[str, FieldResult]:
        results = {name: self.own_result(name) for name in self.items}
        if self.form is None:
            return results
        # A missing page that someone has begun to type from the paper counts as there.
        there = {page["place"] for page in self.pages}
        there |= {self.placed[name][0] for name in results if self.is_answered(name)}
        present = {name: own for name, own in results.items() if self.placed[name][0] in there}
        for name, result in with_rules_across(self.form, present).items():
            seen = [d for d in result.doubts if d.key != "review-always"]
            results[name] = (
                replace(result, doubts=tuple(seen)) if self.is_answered(name) else result
            )
        return results

    def is_answered(self, name: str) -> bool:
        return self.items[name]["review"] in ANSWERED

    @property
    def doubts(self) -> list[Doubt]:
        """Those about no one field. A person's look settles all but a missing page."""
        is_seen = self.own is not None and self.own["review"] in ANSWERED
        found = [d for page in self.pages for d in doubts_from_json(page["doubts"]) if not is_seen]
        there = {page["place"] for page in self.pages}
        for place, page in enumerate(self.form.pages if self.form else []):
            is_typed = all(self.is_answered(field.name) for field in page.fields)
            if place not in there and not (is_typed and (page.fields or is_seen)):
                found.append(Doubt.of("page-missing", page=page.number))
        return list(dict.fromkeys(found))

    def record(self) -> FormReading:
        """Of a form's document, or of an error. One that was set aside is an error."""
        if self.form is None or self.is_aside:
            error = "; ".join(filter(None, ["set aside" * self.is_aside, self.row["error"]]))
            pages = tuple(page["source"] for page in self.pages)
            return FormReading(self.source, error=error, pages=pages)
        found = {page["place"]: page["source"] for page in self.pages}
        sources = tuple(map(found.get, range(len(self.form.pages))))
        return document_record(self.form, self.results, self.doubts, sources, self.model)

    @cached_property
    def status(self) -> str:
        if self.form and not self.pages:
            return "empty"
        if self.is_aside:
            return "aside"
        return self.results[""].reading().status if "" in self.items else self.record().status

    def needs_a_look(self, name: str) -> bool:
        """If it has no answer. Of the `ok` ones, only spot checks were queued with a picture."""
        item = self.items[name]
        is_spot_check = item["status"] == "ok" and item["about"] is not None
        return self._is_shown(name) and (is_spot_check or self._is_unsure(name))

    def _is_shown(self, name: str) -> bool:
        return not (self.is_aside or (self.form and self.page_of(name) is None))

    def _is_unsure(self, name: str) -> bool:
        reading = self.results[name].reading()
        status = counted_status(self.placed[name][1], reading) if self.form else reading.status
        return status == "unsure"

    @property
    def needs_a_verdict(self) -> bool:
        """On the document as a whole."""
        if self.own is None or self.own["review"] in ANSWERED or self.status == "empty":
            return False
        return self.status == "error" or bool(self.doubts)

    @property
    def is_in_review(self) -> bool:
        """Spot checks and second checks hold no document back."""
        unanswered = (name for name in self.items if not self.is_answered(name))
        return (
            self.needs_a_verdict
            or any(self._is_shown(name) and self._is_unsure(name) for name in unanswered)
            or any(map(is_disputed, self.items.values()))
        )


def is_disputed(item: Row) -> bool:
    return bool(item["second_check"] == "disputed")


def refresh(db: Database, number: int) -> None:
    """After any change to a document. An answer can break a rule of other fields, or mend it."""
    document = Document.load(db, number)
    for name, item in document.items.items():
        if not document.is_answered(name):
            _set_waiting(db, item, document.needs_a_look(name))
    if document.own and document.own["review"] not in ANSWERED:
        _set_waiting(db, document.own, document.needs_a_verdict)
    results = document.results.values()
    texts = [text for own in results for text in (own.text, own.value, *own.lookup.values())]
    names = [document.source, *(page["source"] for page in document.pages)]
    names += [document.form.name] if document.form else []
    words = "\n".join(dict.fromkeys(searchable(text) for text in (*names, *texts) if text))
    update(db, "readings", number, status=document.status, words=words)
    add_revisions(db, document)


def searchable(text: str) -> str:
    return canonical(text).casefold()


def _set_waiting(db: Database, item: Row, waits: bool) -> None:
    if waits != (item["review"] == "waiting"):
        update(db, "items", item["id"], review="waiting" * waits)
        query = "UPDATE crops SET is_waiting = ? WHERE item = ? AND answer IS NULL"
        db.execute(query, [waits, item["id"]])
