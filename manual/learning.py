"""What teaching, review and promotion achieve."""

from manual.markdown import percent, table
from manual.recorded import COUNT_HEADINGS, SHARE_HEADINGS, Counts, Recorded, Row, shares

_ON_HODA = ("Hoda's test digits: right", "Hoda's test digits: untouched")


def _learned(row: Row, prefix: str, has_hoda: bool = True) -> list[str]:
    right, unsure, when_sure = (
        row[prefix + key] for key in ("accuracy", "unsure", "accuracy_when_sure")
    )
    on_hoda = [percent(row["test_accuracy"], 2), percent(1 - row["test_unsure"])]
    return [
        row["decision"],
        *shares(right, unsure, 1 - when_sure),
        *(on_hoda if has_hoda else "--"),
    ]


def style(recorded: Recorded) -> str:
    rows = []
    for row in recorded.benchmark("style"):
        name = (
            row["data"].replace("arabic-300.zip", "the 300").replace("-", " ").replace(".zip", "")
        )
        rows.append([name[0].upper() + name[1:], *_learned(row, "later_", "Hoda" in name)])
    return table(["Trained on", "Decision", *SHARE_HEADINGS, *_ON_HODA], rows)


def typed(recorded: Recorded) -> str:
    forms = {"one_number": "One number", "three_fields": "Postal code, date and amount"}
    truths = {"none": "nothing", "right": "the truth", "with slips": "the truth with mistakes"}
    rows = [
        [
            *(forms[row["form"]], truths[row["truth"]], row["decision"], *Counts.of(row).cells()),
            *(row["named_as_mistyped"], row["swapped_rows_named"]),
        ]
        for row in recorded.benchmark("typed")
    ]
    named = ["Values named as mistyped", "Swapped rows named"]
    return table(["Composed form", "Learned from", "Decision", *COUNT_HEADINGS, *named], rows)


def sheets(recorded: Recorded) -> str:
    rows = [
        [
            *(row["sheets"], row["decision"], *Counts.of(row).cells()),
            percent(row["promised_at_most"]) if row["promised_at_most"] < 1 else "none",
        ]
        for row in recorded.benchmark("sheets")
    ]
    return table(["Composed sheets", "Decision", *COUNT_HEADINGS, "Its own upper bound"], rows)


def loop(recorded: Recorded) -> str:
    rows = [[row["taught"], *_learned(row, "")] for row in recorded.benchmark("loop")]
    return table(["Learned from", "Decision", *SHARE_HEADINGS, *_ON_HODA], rows)


def suspects(recorded: Recorded) -> str:
    keys = ("draw", "swapped", "suspects", "found")
    rows = [[row[key] for key in keys] for row in recorded.benchmark("suspects")]
    return table(["Draw", "Labels swapped", "Suspects shown", "Swaps among them"], rows)


def seeds(recorded: Recorded) -> str:
    rows, all_rows = [], recorded.benchmark("seeds")
    for dataset in all_rows.distinct("dataset"):
        own = all_rows.where(dataset=dataset)
        rows.append([dataset, own.total("contests"), own.total("promoted")])
    return table(["Data set", "Comparisons", "Promotions"], rows)


PARTS = {part.__name__: part for part in (style, typed, sheets, loop, suspects, seeds)}
