"""Small projects, driven by the real commands."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from urllib.request import Request, urlopen

import psutil
import pytest
from ruamel.yaml import YAML

from dastkhat.core.files import file_hash, read_csv
from dastkhat.system import preload
from dastkhat.system.network import sqlite_url
from tests.in_process import run_command

ROOT = Path(__file__).resolve().parents[1]
OUR_BIN = Path(sys.executable).parent
SOURCES = (
    "src", "stages", "flows", "studies", "reports", "dvc.yaml", "params.yaml", "prefect.yaml",
    "pyproject.toml", "README.md", "Makefile", "requirements.txt", "requirements-dev.txt",
    ".dvc/config", ".dvc/.gitignore", ".dvcignore", ".gitignore", ".gitattributes",
    "methods/__init__.py",
)  # fmt: skip
# The developer's own servers, and settings that make or importing the library leaves behind.
_FOREIGN = (
    "MLFLOW_", "PREFECT_", "DVC_", "GIT_", "PYTHONDONTWRITEBYTECODE", "VIRTUAL_ENV",
    "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS",
)  # fmt: skip


# uv does not read pip's choice of index.
UV_INDEX = (
    {"UV_DEFAULT_INDEX": os.environ["PIP_INDEX_URL"]} if "PIP_INDEX_URL" in os.environ else {}
)


def copy_sources(target):
    for name in SOURCES:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, target / name)
        else:
            shutil.copyfile(ROOT / name, target / name)
    for dataset in ("digits", "letters", "ecoc", "latin", "printed"):
        (target / "data/raw" / dataset).mkdir(parents=True)
        (target / "data/raw" / dataset / ".gitkeep").touch()


@dataclass
class Project:
    root: Path
    variables: dict = field(default_factory=dict)
    bin: Path = OUR_BIN

    @classmethod
    def create(cls, root, **variables):
        copy_sources(root)
        shutil.rmtree(root / "reports")
        (root / "reports").mkdir()
        (root / "reports/claims.csv").touch()
        project = cls(root, {"PREFECT_HOME": str(root.parent / "prefect"), **variables})
        project.run("git", "init", "-b", "main")
        return project

    def copy(self, target):
        shutil.copytree(self.root, target, symlinks=True)
        return Project(target, dict(self.variables), self.bin)

    def on_two_cores(self):
        """Commands otherwise keep to one, as pytest's other workers are using the rest."""
        return Project(self.root, self.variables | {"DASTKHAT_THREADS": "2"}, self.bin)

    @property
    def environment(self):
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(_FOREIGN)}
        quiet = {
            "MLFLOW_DISABLE_TELEMETRY": "true",
            "DO_NOT_TRACK": "true",
            "DVC_NO_ANALYTICS": "1",
        }
        path = f"{self.bin}{os.pathsep}{os.environ['PATH']}"
        own = {"PATH": path, "DASTKHAT_THREADS": "1", "PYTHONPATH": str(ROOT / "tests/startup")}
        if self.bin != OUR_BIN:  # another installation starts a server of its own
            inherited.pop(preload.VARIABLE, None)
        return inherited | quiet | UV_INDEX | own | self.variables

    def run(self, *command, code=0):
        """What the command printed, on both streams."""
        done = subprocess.run(
            list(map(str, command)),
            cwd=self.root,
            env=self.environment,
            capture_output=True,
            text=True,
            timeout=800,
        )
        output = done.stdout + done.stderr
        assert done.returncode == code, output
        assert "Traceback" not in output, output
        return output

    def dastkhat(self, *arguments, code=0):
        return self._run_here("dastkhat", arguments, code)

    def _run_here(self, program, arguments, code=0):
        """In this process, unless the project has an installation or a library of its own."""
        if self.bin != OUR_BIN or "PYTHONPATH" in self.variables:
            return self.run(program, *arguments, code=code)
        ended, output = run_command(program, list(map(str, arguments)), self.root, self.environment)
        assert ended == code and "Traceback" not in output, output
        return output

    @contextmanager
    def start(self, *command):
        """In the background, writing to background.log beside the project."""
        with (self.root.parent / "background.log").open("a") as log:
            process = subprocess.Popen(
                list(map(str, command)),
                cwd=self.root,
                env=self.environment,
                stdout=log,
                stderr=log,
                start_new_session=True,
                preexec_fn=_as_in_a_terminal,
            )
        try:
            yield process
        finally:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(40)
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)

    def repro(self, *arguments):
        """The commands that DVC ran, such as `train digits pca-knn 2`."""
        output = self._run_here("dvc", ["repro", *arguments])
        return set(re.findall(r"^> python -m stages\.(.*)$", output, re.M))

    def commit(self):
        self.run("git", "add", "-A")
        self.run("git", "-c", "user.name=t", "-c", "user.email=t@localhost", "commit", "-m", "Save")

    @contextmanager
    def params(self, name="params.yaml"):
        yaml = YAML(typ="safe")
        values = yaml.load(self.root / name)
        yield values
        yaml.dump(values, self.root / name)

    def shrink(self, letters=True, network=False):
        """1-NN and a tree on the digits, 1-NN on the letters, and the digits' production model."""
        with self.params() as p:
            kept = ["digits-paper", "digits-moments", "digits-pca", "digits-gradient"]
            kept += ["letters-paper", "letters-pca"] * letters
            for section in ("preprocess", "features"):
                p[section] = {name: entry for name, entry in p[section].items() if name in kept}
            p["datasets"] = {"digits": {"alphabet": "digits", "demo_per_class": 30}}
            p["grid"] = [grid_row("digits", "pca-knn", "knn")]
            if letters:
                p["datasets"]["letters"] = {"alphabet": "letters", "demo_per_class": 10}
                p["grid"] += [
                    grid_row("digits", "structural-tree", "c45"),
                    grid_row("letters", "pca-knn", "knn"),
                ]
            p["rates"] = [2]
            if not network:
                p.pop("network", None)
            p["production"]["datasets"] = {"digits": {"copies": 1, "target_error": 0.01}}
            p["promotion"]["min_accuracy"] = 0.3
        return self

    def hasten(self):
        """No sieve and no distorted copies, for tests in which the training is beside the point."""
        with self.params() as p:
            p["rates"] = []
            for entry in p["production"]["datasets"].values():
                entry["copies"] = 0
        return self

    def set_components(self, count):
        """The more there are, the better the production model."""
        with self.params() as p:
            p["features"]["digits-gradient"]["components"] = count

    def outputs(self):
        paths = [*self.root.glob("models/*"), *self.root.glob("data/*/*.parquet")]
        paths += [
            *self.root.glob("data/features/*.model"),
            *self.root.glob("reports/metrics/**/*.json"),
        ]
        return {str(path.relative_to(self.root)): file_hash(path) for path in paths}

    def table(self, name="reports/results.csv"):
        return read_csv(self.root / name)

    def predict(self, *arguments):
        output = self.dastkhat("predict", "--format", "jsonl", *arguments)
        return [json.loads(line) for line in output.splitlines() if line.startswith("{")]

    def status(self, dataset="digits"):
        return json.loads(self.dastkhat("status", "--format", "json"))["datasets"][dataset]

    def mlflow(self):
        import dastkhat.registry  # noqa: F401, I001  (turns telemetry off)
        from mlflow import MlflowClient

        uri = self.variables.get("MLFLOW_TRACKING_URI", sqlite_url(self.root / "mlflow.db"))
        return MlflowClient(uri, uri)

    def runs(self, experiment="dastkhat"):
        client = self.mlflow()
        return client.search_runs([client.get_experiment_by_name(experiment).experiment_id])

    def versions(self, name="dastkhat-digits"):
        return {int(v.version): v for v in self.mlflow().search_model_versions(f"name = '{name}'")}

    def champion(self, name="dastkhat-digits"):
        return int(self.mlflow().get_model_version_by_alias(name, "champion").version)


def _as_in_a_terminal():
    """Under `nohup`, or in the background, these would be ignored."""
    for number in (signal.SIGHUP, signal.SIGINT):
        signal.signal(number, signal.SIG_DFL)


def kill_with_children(process):
    """As a power cut would. They are stopped first, so that none sees another die."""
    family = [parent := psutil.Process(process.pid), *parent.children(recursive=True)]
    for number in (signal.SIGSTOP, signal.SIGKILL):
        for member in family:
            with suppress(psutil.NoSuchProcess):
                member.send_signal(number)
    process.wait()


@contextmanager
def dask_cluster(folder):
    """A scheduler's address and its two workers, which run in a new folder of their own."""
    folder.mkdir()
    cluster, port = Project(folder, {"PREFECT_HOME": str(folder.parent)}), free_port()
    address, quiet = f"tcp://127.0.0.1:{port}", ["--no-dashboard", "--host", "127.0.0.1"]
    quiet += ["--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:
        stack.enter_context(cluster.start("dask", "scheduler", "--port", port, *quiet))
        worker = ["dask", "worker", address, "--no-nanny", "--nthreads", "1", *quiet]
        workers = [stack.enter_context(cluster.start(*worker)) for _ in range(2)]
        log = folder.parent / "background.log"
        wait_until(lambda: log.read_text().count("Registered to") == len(workers))
        yield address, workers


def grid_row(dataset, recipe, classifier):
    features = f"{dataset}-pca"
    return {"dataset": dataset, "recipe": recipe, "features": features, "classifier": classifier}


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def answers(url):
    try:
        urlopen(url, timeout=5).close()
    except OSError:
        return False
    return True


def post(url, body, content_type="application/json"):
    """The JSON that comes back, which may not hold Python's NaN."""
    data = body if isinstance(body, bytes) else json.dumps(body).encode()
    with urlopen(Request(url, data, {"Content-Type": content_type}), timeout=60) as reply:
        return json.load(reply, parse_constant=pytest.fail)


def wait_until(condition, seconds=240, pause=0.2):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain; see background.log"
        time.sleep(pause)
