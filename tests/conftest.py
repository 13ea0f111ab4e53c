import pytest
from hypothesis import settings

from tests.projects import ROOT, Project, answers, free_port, wait_until

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

# The longest files go first, so that the workers end together.
_LONGEST = ["registry", "install", "real_data", "pipeline", "flows", "studies"]


def pytest_collection_modifyitems(items):
    order = {f"test_{name}": place for place, name in enumerate(_LONGEST)}
    items.sort(key=lambda item: order.get(item.path.stem, len(order)))


@pytest.fixture(scope="session")
def shared_data():
    folder = ROOT.parent / "shared" / "data"
    if not (folder / "hoda").is_dir():
        pytest.skip("the real data is not in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def demo_model():
    return ROOT / "tests" / "fixtures" / "demo-v1.model"


@pytest.fixture(scope="session")
def prefect_url(tmp_path_factory):
    """One server for all, as each flow's temporary one would take ten seconds to start."""
    home, port = tmp_path_factory.mktemp("prefect"), free_port()
    server = Project(home, {"PREFECT_HOME": str(home), "PREFECT_SERVER_ANALYTICS_ENABLED": "false"})
    options = f"--host 127.0.0.1 --port {port} --no-services".split()
    with server.start("prefect", "server", "start", *options):
        wait_until(lambda: answers(f"http://127.0.0.1:{port}/api/health"))
        yield f"http://127.0.0.1:{port}/api"
