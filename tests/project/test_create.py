"""What `init` makes, also where there are no links and no git."""

import configparser
import errno
import shutil
from pathlib import Path

from ruamel.yaml import YAML

from dastkhat.project import template
from dastkhat.project.create import create_project
from dastkhat.project.repository import allow_no_git


def test_two_projects_of_one_name_share_no_name_in_prefect(tmp_path):
    names = []
    for root in (tmp_path / "a/office", tmp_path / "b/office"):
        create_project(root)
        deployments = YAML(typ="safe").load(root / "prefect.yaml")["deployments"]
        names += [entry["name"] for entry in deployments] + [deployments[0]["work_pool"]["name"]]
        assert template.state(root, "prefect.yaml") is template.State.CURRENT
    assert len(set(names)) == 6


def test_without_the_right_to_link_the_library_is_copied_and_kept_fresh(tmp_path, monkeypatch):
    def refuse(*arguments, **options):
        raise OSError(errno.EPERM, "A required privilege is not held by the client")

    monkeypatch.setattr(Path, "symlink_to", refuse)
    assert create_project(tmp_path)
    library = tmp_path / "src/dastkhat"
    (library / ".copied").write_text("that of an earlier release")
    (library / "api.py").rename(library / "retired.py")
    assert not create_project(tmp_path)
    assert (library / "api.py").read_bytes() == (template.PACKAGE / "api.py").read_bytes()
    assert not (library / "retired.py").exists() and not library.is_symlink()


def test_local_settings_get_one_core_section_and_a_second_is_taken_out(tmp_path):
    create_project(tmp_path)
    shutil.rmtree(tmp_path / ".git")
    local, own = tmp_path / ".dvc/config.local", "[core]\n    autostage = true\n"
    for text in (own, own + "[core]\n    no_scm = true\n"):
        local.write_text(text)
        allow_no_git(tmp_path)
        (settings := configparser.ConfigParser()).read(local)
        assert dict(settings["core"]) == {"autostage": "true", "no_scm": "true"}
