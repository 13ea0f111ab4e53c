"""The manual's links, its generated parts, and the commands that it names."""

import re
import shlex
import subprocess

import pytest

from dastkhat import FieldReading, FormReading, Prediction, Reading
from manual import pages
from manual.recorded import Recorded
from manual.reference import all_commands
from tests.manual.terminal import blocks, statements
from tests.projects import ROOT

PAGES = {str(page.relative_to(ROOT)): page for page in pages.all_pages()}
COMMANDS = dict(all_commands())
each_page = pytest.mark.parametrize("page", PAGES.values(), ids=PAGES)


def prose(page):
    return re.sub(r"^ *```.*?^ *```", "", page.read_text("utf-8"), flags=re.S | re.M)


def links(page):
    """Each is a file, and a heading or nothing."""
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        path, _, heading = target.partition("#")
        yield (page.parent / path).resolve() if path else page, heading


def anchors(page):
    """As GitHub makes them."""
    titles = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


@each_page
def test_links_lead_to_a_file_and_a_heading(page):
    for path, heading in links(page):
        assert path.exists(), path
        assert not heading or heading in anchors(path), (path, heading)


def test_the_readme_leads_to_every_page_and_every_picture_is_shown():
    assert set(PAGES.values()) - {path for path, _ in links(PAGES["README.md"])} == {
        PAGES["README.md"]
    }
    shown = {path for page in PAGES.values() for path, _ in links(page)}
    assert set(ROOT.glob("docs/pictures/**/*.*")) <= shown


def test_the_pages_that_a_project_names_are_there():
    text = (ROOT / "params.yaml").read_text("utf-8") + (ROOT / "methods/__init__.py").read_text()
    named = set(re.findall(r"docs/\S+\.md", text))
    assert named and named <= set(PAGES)


@each_page
def test_the_commands_and_options_that_it_names_exist(page):
    text = page.read_text("utf-8").replace("\\\n", "")
    lines = re.findall(r"(?:^ *|`)dastkhat ([a-z][^`\n#]*)[`\n#]", "\n".join(
        [*re.findall(r"`[^`\n]+`", text), *(own for kind, own in blocks(page) if kind == "sh")]
    ), re.M)  # fmt: skip
    for line in lines + re.findall(r"^service \w+ '(.*)'", text, re.M):
        words = ["dastkhat", *shlex.split(line)]
        command = COMMANDS.get(" ".join(words[:3])) or COMMANDS[" ".join(words[:2])]
        known = {"--help", "--verbose", *(name for own in command.params for name in own.opts)}
        assert {word for word in words if word.startswith("--")} <= known, line


def test_the_persian_readme_has_only_commands_that_are_tried_in_english():
    def commands(*names):
        scripts = [text for name in names for kind, text in blocks(PAGES[name]) if kind == "sh"]
        return {statement for script in scripts for statement in statements(script)}

    assert set() < commands("README.fa.md") <= commands("README.md", "docs/guides/first-steps.md")


def test_every_command_and_option_has_its_help():
    for name, command in COMMANDS.items():
        assert command.help and all(own.help for own in command.params), name


def test_every_key_of_a_record_is_described():
    described = set(re.findall(r"`(\w+)`", prose(PAGES["docs/reference/records.md"])))
    for record in (Prediction, Reading, FieldReading, FormReading):
        assert set(record.__dataclass_fields__) <= described


@each_page
def test_what_comes_from_the_code_is_up_to_date(page):
    text = page.read_text("utf-8")
    assert pages.refreshed(text, None) == text, "run `make manual`"


def test_every_figure_is_that_of_a_recorded_file(tmp_path):
    """Of git's copy, as `make run` replaces the reports with the reader's own."""
    if not (ROOT / ".git").exists():
        pytest.skip("only git has the recorded files")
    files = subprocess.check_output(["git", "ls-files", "-z", "*.csv"], cwd=ROOT)
    export = ["git", "checkout-index", "-z", "--stdin", f"--prefix={tmp_path}/"]
    subprocess.run(export, input=files, cwd=ROOT, check=True)
    for name, page in PAGES.items():
        text = page.read_text("utf-8")
        assert pages.refreshed(text, Recorded(tmp_path)) == text, f"{name}: run `make manual`"


def test_each_table_stands_once_and_no_rate_is_typed_beside_them():
    names = [name for page in PAGES.values() for name in pages.GENERATED.findall(prose(page))]
    assert sorted(names) == sorted([*pages.FROM_CODE, *pages.FROM_FIGURES])
    for name, page in PAGES.items():
        typed = pages.GENERATED.sub("", prose(page))
        is_of_results = name in ("README.md", "docs/results.md")
        assert not re.findall(r"\d%" if is_of_results else r"\d\.\d+%", typed), name
