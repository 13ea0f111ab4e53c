"""What users of DVC do with any project, as checks that several tests share."""

import csv
import io

from dastkhat.core.files import file_hash
from tests.projects import Project

MODEL = "models/digits-gradient-svm-1.model"
ACCURACY = "reports/accuracy/digits-gradient-svm-1.json"


def raw_files(project):
    files = (path for path in project.root.glob("data/raw/digits/**/*") if path.is_file())
    return {path.relative_to(project.root): file_hash(path) for path in files}


def add_remote(project):
    project.run("dvc", "remote", "add", "-d", "shelf", project.root.parent / "shelf")
    project.commit()


def check_push_and_pull(project):
    """The project must have a remote, and have built its production model."""
    project.run("dvc", "push")
    project.run("git", "clone", ".", "../clone")
    clone = Project(project.root.parent / "clone")
    clone.run("dvc", "pull", "--allow-missing")
    assert raw_files(clone) == raw_files(project)
    assert "ingest digits" in clone.repro("--force", "train-production@digits")
    assert file_hash(clone.root / MODEL) == file_hash(project.root / MODEL)


def check_experiment(project):
    change = "recipes.gradient-svm.C=0.01"
    said = project.run("dvc", "exp", "run", "--temp", "-S", change, "evaluate-production@digits")
    assert "stages.train_production" in said and "DEMO" not in said
    table = project.run("dvc", "exp", "show", "--csv")
    workspace, *_, experiment = csv.DictReader(io.StringIO(table))
    assert not [column for column in experiment if column.endswith("demo")]
    (accuracy,) = (c for c in experiment if c in ("accuracy", f"{ACCURACY}:accuracy"))
    assert experiment[accuracy] and experiment[accuracy] != workspace[accuracy]
    assert experiment["data/glyphs/digits.parquet"] == workspace["data/glyphs/digits.parquet"]


def check_garbage_collection(project):
    before = raw_files(project)
    project.run("dvc", "gc", "--workspace", "--force")
    for path in before:
        if path.suffix != ".dvc" and path.name != ".gitkeep":
            (project.root / path).unlink()
    project.run("dvc", "checkout", *project.root.glob("data/raw/digits/*.dvc"))
    assert raw_files(project) == before
