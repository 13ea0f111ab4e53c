"""What an upgrade replaces, adds and leaves."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from ruamel.yaml import YAML

from dastkhat.project import template
from dastkhat.project.create import create_project
from dastkhat.project.new_params import NEW_EXAMPLES, NEW_KEYS, with_new_params, without_network
from dastkhat.project.renewal import renew_files, tell_once
from tests.projects import ROOT, Project

FLOW = "flows/retrain.py"
COMMENTS = st.sampled_from(["", "  # توضیح: {1}", "\n# on a line of its own", "\n"])


@pytest.fixture
def root(tmp_path):
    create_project(tmp_path)
    return tmp_path


def files(root):
    return {name: (root / name).read_bytes() for name in template.file_names()}


def test_the_record_of_releases_ends_with_each_file_as_it_is():
    """After a change to a file that `init` copies, add its digest to released.json."""
    scripts = (path for name in ("flows", "stages", "studies") for path in ROOT.glob(f"{name}/*.*"))
    paths = {*scripts, *(ROOT / name for name in template.ENTRIES)} - {ROOT / "studies/dvc.lock"}
    today = {p.relative_to(ROOT).as_posix(): template.digest(p) for p in paths if p.is_file()}
    assert {name: digests[-1] for name, digests in template.released().items()} == today


def test_a_new_project_has_short_flows_and_nothing_to_upgrade(root, capsys):
    assert sum(len(path.read_text().splitlines()) for path in root.glob("flows/*.py")) < 120
    assert list(renew_files(root)) == []
    tell_once(root)
    assert not capsys.readouterr().err


def test_a_released_file_is_replaced_whatever_its_line_ends(root, monkeypatch, capsys):
    fresh = files(root)
    (root / FLOW).write_bytes(b"first\n")
    digests = [template.digest(root / FLOW), *template.released()[FLOW]]
    monkeypatch.setitem(template.released(), FLOW, digests)
    (root / FLOW).write_bytes(b"first\r\n")
    (root / "stages/report.py").unlink()
    for _ in range(2):
        tell_once(root)
    assert capsys.readouterr().err.count("logs and hooks") == 1
    planned = list(renew_files(root, dry_run=True))
    assert planned == [f"replaced {FLOW}", "added stages/report.py"]
    assert (root / FLOW).read_bytes() == b"first\r\n"
    assert list(renew_files(root)) == planned and files(root) == fresh


def test_outdated_parameters_keep_their_network(root, monkeypatch):
    fresh = (path := root / "params.yaml").read_bytes()
    path.write_bytes(fresh + b"# as an earlier release had it\n")
    digests = [template.digest(path), *template.released()[path.name]]
    monkeypatch.setitem(template.released(), path.name, digests)
    assert list(renew_files(root)) == ["replaced params.yaml"] and path.read_bytes() == fresh


def test_an_edited_flow_is_left_shown_and_always_run(root):
    (root / "flows/sweep.py").unlink()
    assert template.has_stock_retrain(root)
    (root / "flows/sweep.py").touch()
    (root / FLOW).write_text("mine = '\x1b[2J'\n")
    edited, report = files(root), "\n".join(renew_files(root))
    assert "\n-mine = " in report and "\n+def retrain(" in report and "\x1b" not in report
    assert files(root) == edited and not template.has_stock_retrain(root)


def test_an_edited_gitignore_is_mended_and_keeps_its_owners_lines(root):
    (root / ".gitignore").write_bytes(b"# mine\r\n/data/raw/*/*\r\n/data/* \r\n/data/*.txt\r\n")
    assert "mended .gitignore" in Project(root).dastkhat("upgrade")
    mended = b"# mine\r\n/data/raw/*/?*\r\n/data/?* \r\n/data/*.txt\r\n"
    assert (root / ".gitignore").read_bytes() == mended


def test_a_script_that_init_copies_imports_only_public_names():
    scripts = [
        path for name in ("flows", "stages", "studies") for path in ROOT.glob(f"{name}/*.py")
    ]
    internal = [path.name for path in scripts if "from dastkhat." in path.read_text("utf-8")]
    assert sorted(internal) == ["pipeline.py", "plan.py", "reproduce.py"]  # to pass names on


def test_what_is_added_to_old_parameters_is_what_a_new_project_has():
    text = (ROOT / "params.yaml").read_text("utf-8")
    text = without_network(text.encode()).decode()
    assert "network" not in YAML().load(text)
    assert all(example in text for example in NEW_EXAMPLES.values())
    assert all(YAML().load(text)[new.section][new.key] == new.default for new in NEW_KEYS)


@given(
    comments=st.lists(COMMENTS, min_size=3, max_size=3),
    indent=st.sampled_from([" ", "  ", "    "]),
    in_braces=st.booleans(),
    is_last=st.booleans(),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig"]),
)
def test_a_new_parameter_takes_nothing_away(
    comments, indent, in_braces, is_last, line_end, encoding
):
    first, second, third = comments
    section = f"promotion:{first}\n{indent}min_gain: 1e-3{second}\n{indent}'same': yes{third}"
    if in_braces:
        section = f"promotion: {{min_gain: 1e-3,{first}\n  'same': yes}}{second}"
    text = f"seed: 007\n{section}" + "\nrates: [2,3]\n" * (not is_last)
    before = text.replace("\n", line_end).encode(encoding)
    after, notes = with_new_params(before)
    remaining = iter(after)
    assert all(byte in remaining for byte in before)  # every byte is still there, in order
    expected = YAML(typ="safe").load(before)
    expected["promotion"] |= {new.key: new.default for new in NEW_KEYS}
    assert YAML(typ="safe").load(after) == expected and len(notes) == len(NEW_KEYS) + 5
    assert with_new_params(after) == (after, [])
