"""What each stage declares, and which way imports point."""

import ast
import re
import subprocess
import sys
from functools import cache
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import pytest
from dvc.repo import Repo

from dastkhat.core import methods
from dastkhat.core.params import Params, read_yaml
from dastkhat.project.fingerprints import fingerprints
from tests.projects import ROOT, Project

PARAMS = Params.load(ROOT / "params.yaml")


@cache
def imports(path):
    names = set()
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
    return names


def module_file(name):
    return Path("src" if name.startswith("dastkhat") else "", *name.split(".")).with_suffix(".py")


def reached(modules):
    """The project's files that these modules import, however indirectly or lazily."""
    found, waiting = set(), list(modules)
    while waiting:
        path = module_file(waiting.pop())
        if (ROOT / path).is_file() and path not in found:
            found.add(path)
            waiting += imports(ROOT / path)
    return found


def methods_used(stage, arguments):
    """The modules that a stage loads by their names in params.yaml."""
    if stage in ("preprocess", "features"):
        return [f"{stage}.{PARAMS[stage][arguments[0]]['method']}"]
    if stage == "sieve":
        return [f"sieves.{PARAMS['sieve']['method']}"]
    if stage not in ("train", "train_production", "evaluate"):
        return []
    recipe = PARAMS.recipe(*arguments[:2])
    used = [f"classifiers.{recipe.classifier}"]
    if stage == "train_production":
        used += methods_used("features", [recipe.features])
        used += methods_used("preprocess", [PARAMS["features"][recipe.features]["preprocess"]])
    return used


@pytest.fixture(scope="module")
def stages(tmp_path_factory):
    project = Project.create(tmp_path_factory.mktemp("declared") / "project")
    with Repo(str(project.root)) as repo:
        return project.root, repo.index.stages


def test_each_stage_declares_the_code_that_it_imports(stages):
    """Itself, or by a fingerprint. The stage that writes those depends on all that they name."""
    root, found = stages
    named = {
        path: {Path(line.partition("@")[0]) for line in lines}
        for path, lines in fingerprints(ROOT).items()
    }
    assert len(found) > 100
    for stage in found:
        script, *arguments = stage.cmd.split()[2:]
        declared = [Path(item.fs_path).relative_to(root) for item in stage.deps]
        declared += [in_project(file) for path in declared for file in named.get(path, [])]
        own = methods_used(script.removeprefix("stages."), arguments)
        needed = reached([script, *(f"dastkhat.{name}" for name in (script, *own))])
        if script == "stages.methods":
            needed |= {in_project(file) for files in named.values() for file in files}
        for path in needed:
            assert any(path.is_relative_to(item) for item in declared), (stage.addressing, path)


def in_project(file):
    return "src" / file if file.parts[0] == "dastkhat" else file


def test_core_holds_only_what_every_stage_imports():
    core = {path.relative_to(ROOT) for path in ROOT.glob("src/dastkhat/core/[!_]*.py")}
    without_parameters = {
        ROOT / f"stages/{name}.py" for name in ("methods", "ingest_extra", "evaluate_forms")
    }
    for script in set(ROOT.glob("stages/[!_]*.py")) - without_parameters:
        assert core <= reached(["dastkhat.script_api", f"dastkhat.stages.{script.stem}"]), script


def test_no_two_methods_share_a_name_and_so_a_fingerprint():
    names = [name for kind in methods.KINDS for name in methods.available(kind)]
    assert len(names) == len(set(names))


def test_packages_hold_no_code_that_stages_would_miss():
    for kind in (*methods.KINDS, "evaluation", "labels", "network", "reasons", "stages", "studies"):
        assert len(ast.parse((ROOT / "src/dastkhat" / kind / "__init__.py").read_bytes()).body) == 1


def test_every_parameter_is_used(stages):
    """Keys inside an entry are held to its method's settings by `Params`."""
    tracked = {key for stage in stages[1] for item in stage.params for key in item.params}
    pipeline = (ROOT / "dvc.yaml").read_text()
    tracked |= set(re.findall(r"\$\{(production\.\w+)\}", pipeline))
    tracked |= {key.rpartition(".")[0] for key in tracked if key.startswith("network.")}
    gates = "".join(path.read_text() for path in ROOT.glob("src/dastkhat/lifecycle/ga*.py"))
    tracked |= {f"promotion.{key}" for key in re.findall(r'gates(?:\[|\.get\()"(\w+)"', gates)}
    for section, value in read_yaml(ROOT / "params.yaml").items():
        keys = [f"{section}.{key}" for key in value] if isinstance(value, dict) else [section]
        assert section in tracked or tracked >= set(keys), section
    assert {recipe.features for recipe in PARAMS.recipes()} == set(PARAMS["features"])
    assert {entry["preprocess"] for entry in PARAMS["features"].values()} == set(
        PARAMS["preprocess"]
    )


def test_imports_follow_the_architecture_page():
    page = (ROOT / "docs/architecture.md").read_text("utf-8").partition("## Packages")[2]
    rows = re.findall(r"^\| `(\w+)` \|[^|]*\|([^|]*)\|$", page, re.M)
    allowed = {name: {name, "core", *re.findall(r"`(\w+)`", uses)} for name, uses in rows}
    assert set(allowed) == {path.parent.name for path in ROOT.glob("src/dastkhat/*/__init__.py")}
    TopologicalSorter({name: uses - {name} for name, uses in allowed.items()}).prepare()  # no cycle
    outside = {"flows": (), "stages": (), "mlflow": {"registry", "serving"}}
    outside |= dict.fromkeys(("dvc", "prefect"), ("orchestration",))
    for path in (ROOT / "src/dastkhat").glob("*/**/*.py"):
        package = path.relative_to(ROOT / "src/dastkhat").parts[0]
        for top, *rest in (name.split(".") for name in imports(path)):
            if top == "dastkhat" and rest and rest[0] in allowed:
                assert rest[0] in allowed[package], (path, rest)
            elif top == "dastkhat":  # the public names, behind which stand these two
                assert allowed[package] >= {"recognition", "registry"}, path
            assert top not in outside or package in outside[top], (path, top)


@pytest.mark.parametrize("release", [1, 2])
def test_the_scripts_of_older_projects_find_what_they_import(release):
    for line in (ROOT / f"tests/fixtures/project-imports-v{release}.txt").read_text().splitlines():
        module, *names = line.split()
        assert set(names) <= set(dir(import_module(module))), module


def test_only_the_command_older_flows_and_a_stages_fork_change_directory():
    changing = [path for path in ROOT.glob("src/**/*.py") if "chdir" in path.read_text("utf-8")]
    assert {"/".join(path.parts[-2:]) for path in changing} == {
        "cli/flows.py",
        "project/root.py",
        "system/preload_server.py",
    }


def test_predicting_imports_nothing_heavy(demo_model):
    script = (
        "import sys, numpy, dastkhat; "
        "dastkhat.Recognizer.load(sys.argv[1]).predict(255 * numpy.eye(30)); "
        "print(*{name.partition('.')[0] for name in sys.modules})"
    )
    loaded = set(subprocess.check_output([sys.executable, "-c", script, demo_model]).split())
    assert b"cv2" in loaded and not loaded & {b"sklearn", b"mlflow", b"polars", b"numba", b"scipy"}


def test_the_command_can_limit_numpy_and_opencv_to_one_thread_before_they_load():
    script = "import sys, dastkhat.cli.main; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script]).split())
    assert b"typer" in loaded and not loaded & {b"numpy", b"cv2"}
