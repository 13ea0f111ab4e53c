"""Disk space: the two installs, and a page that is kept for review."""

import tempfile
from importlib.metadata import distribution
from pathlib import Path

from packaging.requirements import Requirement

from benchmarks.office import ENROLMENT
from benchmarks.tools import CHECKOUT, DASTKHAT, Row, is_at_hand, measure, model_options
from dastkhat.project.create import create_project

_INSTALLS = {"full install": "requirements.txt", "light install": "requirements-predict.txt"}


def on_disk() -> list[Row]:
    """An install is its packages' files, without compiled bytecode."""
    sizes = {name: _installed(CHECKOUT / file) for name, file in _INSTALLS.items()}
    if is_at_hand(ENROLMENT):
        sizes["a page in the queue"] = _stored_page()
    return [{"what": name, "mb": size / 1e6} for name, size in sizes.items()]


def _installed(requirements: Path) -> float:
    pins = map(Requirement, requirements.read_text("utf-8").splitlines())
    names = [pin.name for pin in pins if not pin.marker or pin.marker.evaluate()]
    return sum(file.size or 0 for name in names for file in distribution(name).files or [])


def _stored_page() -> float:
    """The mean over the photos of the enrolment form."""
    with tempfile.TemporaryDirectory() as folder:
        create_project(root := Path(folder, "project"))
        pile = [ENROLMENT / "form.yaml", ENROLMENT / "photos"]
        measure([*DASTKHAT, "form", "read", "--queue", *pile, *model_options()], root)
        pages = [path for path in (root / ".dastkhat/pages").rglob("*") if path.is_file()]
        return sum(path.stat().st_size for path in pages) / len(pages)
