"""A project's name in the registry."""

import pytest

from dastkhat.core.errors import DastkhatError
from dastkhat.registry.store import Store


@pytest.fixture
def params(tmp_path, monkeypatch):
    (tmp_path / ".dvc").mkdir()
    monkeypatch.chdir(tmp_path)
    return tmp_path / "params.yaml"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("project: clinic  # ours", "dastkhat-clinic-digits"),
        ('"project" : clinic', "dastkhat-clinic-digits"),
        ("# project: clinic", "dastkhat-digits"),
        ("hooks: {on_failure: 'echo project: failed'}", "dastkhat-digits"),
    ],
)
def test_the_name_is_read_however_it_is_written(params, line_end, line, name):
    params.write_bytes(line_end.join(["# A comment", "seed: 1", line]).encode("utf-8-sig"))
    assert Store.locate().model_name("digits") == name


@pytest.mark.parametrize("name", ["", "a' OR name = 'b", "a/b"])
def test_a_name_that_would_change_a_query_or_uri_is_refused(params, name):
    params.write_text(f"project: {name}\n")
    with pytest.raises(DastkhatError, match=r"params\.yaml: project must be a name"):
        Store.locate().model_name("digits")
