import os
import shutil
from importlib import import_module

import pytest
from filelock import FileLock
from hypothesis import settings

from benchmarks.browser import chromium, settled, sign_in
from dastkhat.core.script import collect_garbage_rarely
from dastkhat.orchestration.environment import prepare
from dastkhat.system import preload
from tests.projects import ROOT, Project, answers, free_port, wait_until
from tests.samples import picture, write_cdb

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
collect_garbage_rarely()

# The longest files go first, so that the workers end together. The classifiers' tests compile the
# search, which projects made after them then need not.
_FIRST = [
    "registry/test_promote.py", "classifiers/test_classifiers.py", "forms/test_alignment.py",
    "test_real_data.py", "manual/test_guides.py", "test_pipeline.py", "inbox/test_crashes.py",
    "test_install.py", "orchestration/test_flows.py",
    "orchestration/test_schedules.py", "network/test_stages.py",
    "registry/test_server.py", "project/test_releases.py",
    "project/test_dvc_habits.py", "test_own_methods.py", "test_studies.py",
    "review/test_page.py", "forms/test_commands.py", "project/test_api.py",
    "orchestration/test_server.py", "forms/test_cluster.py", "serving/test_serve.py",
]  # fmt: skip


def pytest_collection_modifyitems(items):
    order = {ROOT / "tests" / name: place for place, name in enumerate(_FIRST)}
    items.sort(key=lambda item: order.get(item.path, len(order)))


@pytest.fixture(scope="session", autouse=True)
def prefect_settings(tmp_path_factory):
    """For the flows that run in this process, whatever servers the developer has set."""
    for name in [name for name in os.environ if name.startswith(("PREFECT_", "MLFLOW_TRACKING"))]:
        del os.environ[name]
    prepare(tmp_path_factory.mktemp("state"))
    # Now, or its log would be bound to the streams of the first command that runs a flow.
    import_module("prefect.main")


@pytest.fixture(scope="session", autouse=True)
def preloaded_libraries():
    """One server for all the stages that this worker starts, and not one for each `dvc repro`."""
    with preload.own_server() as variables:
        os.environ.update(variables)
        yield


@pytest.fixture(scope="session")
def shared_data():
    folder = ROOT.parent / "shared" / "data"
    if not (folder / "hoda").is_dir():
        pytest.skip("the real data is not in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def demo_model():
    return ROOT / "tests" / "fixtures" / "demo-v1.model"


@pytest.fixture(scope="module")
def browser():
    if not (shutil.which("chromium") or os.environ.get("CHROMIUM")):
        pytest.skip("there is no chromium on PATH, and CHROMIUM names none")
    with chromium() as found:
        yield found


@pytest.fixture
def open_tab(browser):
    """Each has a browser's storage of its own. It fails on a script's error, a dialog, or a request
    to anything but the server."""
    contexts, faults = [], []

    def open_at(url, language="en", size=(1280, 590), user=None):
        contexts.append(browser.new_context(viewport={"width": size[0], "height": size[1]}))
        contexts[-1].add_init_script(f"localStorage.language ??= '{language}'" if language else "")
        tab, server = contexts[-1].new_page(), "/".join(url.split("/")[:3])
        tab.on("pageerror", faults.append)
        tab.on("dialog", faults.append)
        tab.on("request", lambda sent: sent.url.startswith(server) or faults.append(sent.url))
        tab.goto(url)
        if user:
            sign_in(tab, *user)
        return settled(tab)

    yield open_at
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture(scope="session")
def prefect_url(tmp_path_factory):
    """One server for all, as each flow's temporary one would take ten seconds to start."""
    home, port = tmp_path_factory.mktemp("prefect"), free_port()
    server = Project(home, {"PREFECT_HOME": str(home), "PREFECT_SERVER_ANALYTICS_ENABLED": "false"})
    options = f"--host 127.0.0.1 --port {port} --no-services".split()
    with server.start("prefect", "server", "start", *options):
        wait_until(lambda: answers(f"http://127.0.0.1:{port}/api/health"))
        yield f"http://127.0.0.1:{port}/api"


@pytest.fixture(scope="session")
def made_once(tmp_path_factory, worker_id, prefect_url):
    """Gives the project of a name, which only the first worker to ask for it makes."""
    own = tmp_path_factory.getbasetemp()
    common = own if worker_id == "master" else own.parent

    def find(name, make):
        root, done = common / name / "project", common / f"{name}.done"
        with FileLock(common / f"{name}.lock"):
            if not done.exists():
                make(root)
                done.touch()
        return Project(root, {"PREFECT_HOME": str(own / "client"), "PREFECT_API_URL": prefect_url})

    return find


@pytest.fixture(scope="session")
def weak(made_once, prefect_url):
    """A project whose champion is easy to beat. Tests work on copies of it."""

    def make(root):
        project = Project.create(root, PREFECT_API_URL=prefect_url).shrink(letters=False).hasten()
        project.set_components(3)
        write_cdb(root / "data/raw/digits/first.cdb", per_class=80)
        (root / "three.png").write_bytes(picture(3))
        project.commit()
        assert "dastkhat retrain" in project.dastkhat("predict", "three.png", code=1)
        assert "promoted version 1" in project.dastkhat("retrain")

    return made_once("weak", make)


@pytest.fixture(scope="session")
def improved(made_once, weak):
    """The same after a promotion."""

    def make(root):
        project = weak.copy(root)
        project.set_components(60)
        assert "promoted version 2" in project.dastkhat("retrain")

    return made_once("improved", make)


@pytest.fixture(scope="session")
def demo(made_once):
    """What `dastkhat demo` leaves. Tests that change it work on copies."""

    def make(root):
        root.parent.mkdir(exist_ok=True)
        printed = Project(root.parent).on_two_cores().dastkhat("demo", root.name)
        assert "DEMO: the forms are made up" in printed and "dastkhat review" in printed

    return made_once("demo", make)
