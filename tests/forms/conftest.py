import pytest

from benchmarks.desk import write_order_form
from dastkhat import FormReader
from tests.forms.orders import as_letters
from tests.forms.piles import write_office


@pytest.fixture(scope="session")
def models(demo_model, tmp_path_factory):
    as_letters(demo_model).save(letters := tmp_path_factory.mktemp("models") / "letters.model")
    return {"digits": demo_model, "letters": letters}


@pytest.fixture(scope="session")
def model_options(models):
    return [f"--{kind}-model={path}" for kind, path in models.items()]


@pytest.fixture(scope="session")
def order(tmp_path_factory):
    return write_order_form(tmp_path_factory.mktemp("order"))


@pytest.fixture(scope="session")
def reader(order, models):
    return FormReader.load(order, **models)


@pytest.fixture(scope="session")
def office(tmp_path_factory):
    return write_office(tmp_path_factory.mktemp("office"))


@pytest.fixture(scope="session")
def office_reader(office, models):
    return FormReader.load(office, **models)
