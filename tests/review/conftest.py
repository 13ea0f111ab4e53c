import pytest

from tests.forms.conftest import model_options, models, order, reader  # noqa: F401
from tests.review.desks import Desk


@pytest.fixture
def desk(tmp_path, demo_model, monkeypatch):
    found = Desk.create(tmp_path / "project", demo_model)
    monkeypatch.chdir(found.root)
    return found
