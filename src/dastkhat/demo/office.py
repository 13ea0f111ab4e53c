"""The steps of `dastkhat demo`."""

import shlex
from collections import Counter
from pathlib import Path

from dastkhat.core.errors import DastkhatError, notify
from dastkhat.core.files import write_text
from dastkhat.demo.blanks import write_forms
from dastkhat.demo.pile import write_pile, write_samples
from dastkhat.form_api import FormReader
from dastkhat.forms.xlsx import write_xlsx
from dastkhat.lifecycle.retrain import retrain
from dastkhat.project.create import create_project
from dastkhat.project.folder import ProjectFolder
from dastkhat.review.database import QUEUE
from dastkhat.review.intake import queued

FORMS, PILE, TRUTH, SAMPLES = "forms", "demo-pile.pdf", "demo-truth.csv", "samples"
SPREADSHEET, NOTE = "demo.xlsx", "DEMO.txt"
_WARNING = (
    "DEMO: the forms are made up, and the handwriting is generated. The models have seen no real "
    "handwriting, so nothing here shows how well your paper will be read."
)
_NOTE_TEXT = f"""\
{_WARNING}

{FORMS + "/":16}three templates, with their empty forms and their lists
{PILE:16}a scan of filled forms
{TRUTH:16}what is written on them, as a typist would give it
{SPREADSHEET:16}what the models read. A yellow cell is unsure
{SAMPLES + "/":16}one more form, and a digit, a date and a name that are cut from a form

For real work, make another project with `dastkhat init`. You can delete this folder at any time.
"""


def make_demo(root: Path) -> None:
    """A demo that was cut short goes on."""
    _claim(root)
    notify("DEMO 1 of 3: making a project, three forms and a pile of scans")
    create_project(root.absolute())
    write_forms(root / FORMS)
    write_pile(root / FORMS, root / PILE, root / TRUTH)
    write_samples(root / FORMS, root / SAMPLES)
    notify("DEMO 2 of 3: training small models on generated handwriting")
    retrain(project := ProjectFolder(root.absolute()), None)
    notify("DEMO 3 of 3: reading the pile")
    print(_summary(_read_pile(project, root / PILE), root))


def _claim(root: Path) -> None:
    """A demo must never be mixed with someone's own files."""
    if (root / SPREADSHEET).exists() and (root / NOTE).exists():
        raise DastkhatError(f"{root} is a demo already. Delete it, or choose another folder.")
    if root.exists() and not (root / NOTE).exists() and (root.is_file() or any(root.iterdir())):
        raise DastkhatError(f"{root} is not empty. Choose a new folder for the demo.")
    write_text(root / NOTE, _NOTE_TEXT)


def _read_pile(project: ProjectFolder, pile: Path) -> Counter[str]:
    """The documents' statuses."""
    cells = project.params().production_cells()
    reader = FormReader.load(project / FORMS, **{c.dataset: project / c.model for c in cells})
    job = reader._job(None)
    with queued(project / QUEUE, job, [pile], None) as found:
        records = list(found)
    write_xlsx(records, job.forms, project / SPREADSHEET)
    return Counter(record.status for record in records)


def _summary(statuses: Counter[str], root: Path) -> str:
    waiting = statuses.total() - statuses["ok"]
    return f"""
{_WARNING}

Documents read: {statuses.total()}. They need no person: {statuses["ok"]}. \
They wait for review: {waiting}.
Open {root / SPREADSHEET} to see what was read. Then:

  cd {shlex.quote(str(root))}
  dastkhat review                               # check what is unsure, in a browser
  dastkhat review export --output checked.xlsx  # the table with your corrections"""
