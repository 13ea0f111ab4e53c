import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.forms.conftest import model_options, models, office  # noqa: F401
from tests.inbox.offices import Office, Receiver
from tests.projects import free_port
from tests.review.conftest import desk  # noqa: F401


@pytest.fixture
def watched(desk, tmp_path, model_options):  # noqa: F811
    return Office.create(desk, tmp_path, model_options)


@pytest.fixture
def receiver():
    found = Receiver()
    yield found
    found.stop()


@pytest.fixture(scope="session")
def postgres():
    """The URL of a real server's database, with a password."""
    debians = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    if not (initdb := shutil.which("initdb") or max(debians, default=0)):
        assert not os.environ.get("NEEDS_POSTGRESQL"), "PostgreSQL is not installed"
        pytest.skip("PostgreSQL's initdb is not on PATH")
    folder, port = Path(tempfile.mkdtemp()), free_port()
    (folder / "password").write_text("p@ss-in-no-log")
    # It refuses to run as root.
    user = {"user": "nobody"} if os.geteuid() == 0 else {}
    if user:
        shutil.chown(folder, "nobody")

    def run(program, *arguments):
        command = [Path(initdb).with_name(program), "-D", folder / "data", *arguments]
        subprocess.run(command, check=True, cwd=folder, stdout=subprocess.DEVNULL, **user)

    run(
        "initdb", "-N", "-U", "office", "-E", "UTF8", "--locale=C", "-A", "md5", "--pwfile=password"
    )
    run("pg_ctl", "start", "-l", "log", "-o", f"-F -h 127.0.0.1 -p {port} -k {folder}")
    yield f"postgresql://office:p%40ss-in-no-log@127.0.0.1:{port}/postgres"
    run("pg_ctl", "stop", "-m", "immediate")
    shutil.rmtree(folder)
