"""`dastkhat status`"""

import json
from collections.abc import Iterator
from typing import Annotated, Any, Literal

import typer

from dastkhat.cli.inbox_status import inbox_lines
from dastkhat.cli.models import Datasets
from dastkhat.cli.output import aligned, local_time
from dastkhat.cli.queue_status import queue_lines
from dastkhat.core.errors import notify
from dastkhat.core.text import visible
from dastkhat.project_api import Project

_DECISIONS_SHOWN = 5
_HEADINGS = ("source", "measured on", "images", "right", "unsure", "ok right", "ok wrong, at most")


def status(
    datasets: Datasets = None,
    output_format: Annotated[
        Literal["table", "json"],
        typer.Option("--format", help="A table to read, or JSON for a program."),
    ] = "table",
) -> None:
    """Show the models in use, and what is waiting.

    It also shows recent promotions and refusals, data that no model has learned yet, the last
    retrain, each folder that `watch` reads, and how often `ok` was found wrong in review.
    """
    found = Project().status(datasets)
    if output_format == "json":
        print(json.dumps(found, ensure_ascii=False, indent=1))
    else:
        sections = [_lines(*entry) for entry in found["datasets"].items()]
        sections += [inbox_lines(inbox) for inbox in found["inboxes"] or ()]
        sections += [queue_lines(found["queue"])] if found["queue"] else []
        sections += [iter([f"warning: {warning}"]) for warning in found["warnings"]]
        print("\n\n".join("\n".join(map(visible, lines)) for lines in sections))
    for error in found["errors"]:
        notify(f"error: {error}")
    if found["errors"]:
        raise typer.Exit(1)


def _lines(dataset: str, status: dict[str, Any]) -> Iterator[str]:
    yield dataset
    if status["error"]:
        yield "  Champion: unknown, see the error below"
    else:
        yield from _champion(status["champion"])
        yield from _decisions(status["decisions"][:_DECISIONS_SHOWN])
        yield from _data(status)
    yield from _retrain(status["last_retrain"])
    yield from _schedules(status["schedules"])


def _champion(champion: dict[str, Any] | None) -> Iterator[str]:
    if champion is None:
        yield "  Champion: none yet. Run `dastkhat retrain`."
        return
    yield (
        f"  Champion: version {champion['version']} of {champion['name']} ({champion['model']}), "
        f"since {local_time(champion['since'])}"
    )
    if champion["demo"]:
        yield "    DEMO: trained on generated glyphs, so its figures say nothing of handwriting"
    table = [_HEADINGS, *map(_source_cells, champion["sources"])]
    yield from (f"    {line}" for line in aligned(table, "<<>>>>>"))
    if forms := champion["forms"]:
        yield (
            f"    On {forms['documents']:,} held-out forms: {forms['untouched']:,} of "
            f"{forms['count']:,} fields untouched, and {forms['wrong_untouched']:,} of those wrong"
        )


def _source_cells(row: dict[str, Any]) -> tuple[str, ...]:
    shares = [row.get(key) for key in ("accuracy", "unsure", "accuracy_when_sure", "vouched_error")]
    if row["unsure"] == 1:
        shares[2:] = None, None
    shown = ("" if share is None else f"{share:.2%}" for share in shares)
    return (row["source"], row["measured_on"], f"{row['images']:,}", *shown)


def _decisions(decisions: list[dict[str, Any]]) -> Iterator[str]:
    from dastkhat.lifecycle.wording import summary_lines

    yield "  Decisions:" + " none yet" * (not decisions)
    for entry in decisions:
        if entry["decision"] == "rolled back":
            why = f"version {entry['restored']} is the champion again"
        elif entry["decision"] == "refused":
            why = "; ".join(entry["reasons"])
        elif entry["champion"] is None:
            why = "the first champion"
        else:
            why = entry.get("best_gain") or f"{entry['gained']} images gained, {entry['lost']} lost"
        when = local_time(entry["time"])
        yield f"    {when}  version {entry['version']} {entry['decision']}: {why}"
        yield from (f"      {line}" for line in summary_lines(entry))


def _data(status: dict[str, Any]) -> Iterator[str]:
    yield "  Not yet trained on:" + " nothing" * (not status["not_trained_on"])
    for entry in status["not_trained_on"]:
        tried = ""
        if entry["tried_in"]:
            decision = entry["decision"] or "not yet judged"
            tried = f"; tried in version {entry['tried_in']}, {decision}"
        if entry.get("answers"):
            tried += f"; {entry['answers']:,} reviewed answers are still in the queue"
        yield f"    {entry['source']} ({entry['state']}{tried})"
    if status["removed_since"]:
        yield f"  Trained on, but since removed: {', '.join(status['removed_since'])}"


def _retrain(last: dict[str, Any] | None) -> Iterator[str]:
    if last is None:
        yield "  Last retrain: none recorded"
        return
    started = local_time(last["started"])
    yield f"  Last retrain: {last['state']}; started {started}; see {last['log']}"
    if last["decision"]:
        yield f"    {last['decision']['message'].splitlines()[0]}"
    for line in (*(last["error"] or "").splitlines(), *last["hook_errors"]):
        yield f"    {line}"


def _schedules(schedules: list[dict[str, Any]]) -> Iterator[str]:
    if not schedules:
        yield "  Schedule: none running"
    for entry in schedules:
        state = "INTERRUPTED; start it again"
        if entry["next_run"]:
            state = f"next run {local_time(entry['next_run'])}"
        yield f"  Schedule: {entry['cron']} ({entry['timezone']}), as {entry['name']}; {state}"
