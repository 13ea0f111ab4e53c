import pytest

from tests.forms.conftest import model_options, models, office, office_reader, order, reader
from tests.forms.piles import MARKS_ANSWERS, as_pdf, scan, written

__all__ = ["model_options", "models", "office", "office_reader", "order", "reader"]


@pytest.fixture(scope="session")
def marks(office, tmp_path_factory):
    """One list, whose rows 1 and 3 are used."""
    (page,) = written(office / "marks.yaml", MARKS_ANSWERS)
    (path := tmp_path_factory.mktemp("marks") / "marks.pdf").write_bytes(as_pdf([scan(page)]))
    return path
