"""`dastkhat data …`"""

import os
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from unittest.mock import patch

import pytest

from dastkhat.core.errors import DataError
from dastkhat.core.files import blob_id
from dastkhat.sources.fetch import FILES, Remote, download
from tests.projects import Project
from tests.relays import Gateway, Socks5, relay
from tests.samples import write_cdb, write_files, write_folders


@pytest.fixture
def mirror(tmp_path):
    served = write_files(tmp_path / "served", {"a b.cdb": b"hello\n", FILES[0].path: b"other"})
    with HTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=served)
    ) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_a_download_is_checked_against_its_git_blob_id(tmp_path, mirror):
    remote = Remote("digits", "a b.cdb", "ce013625030ba8dba906f756967f9e9ca394464a")
    assert download(remote, target := tmp_path / "raw/a.cdb", mirror)
    assert target.read_bytes() == b"hello\n" and not download(remote, target, mirror)
    with pytest.raises(DataError, match="cannot be downloaded"):
        download(Remote("digits", "absent", blob_id(b"")), tmp_path / "raw/b.cdb", mirror)
    assert list(target.parent.iterdir()) == [target]


@pytest.mark.parametrize(
    ("variable", "scheme", "handler"),
    [
        ("HTTP_PROXY", "http", Gateway),
        ("ALL_PROXY", "socks5", Socks5),
        ("all_proxy", "socks5h", Socks5),
        ("all_proxy", "socks", Socks5),
    ],
)
def test_a_download_goes_through_the_proxy_unless_it_is_from_this_machine(
    tmp_path, mirror, variable, scheme, handler
):
    remote = Remote("digits", "a b.cdb", blob_id(b"hello\n"))
    with (
        relay(handler, mirror) as proxy,
        patch.dict(os.environ, {variable: f"{scheme}://{proxy.address}"}, clear=True),
    ):
        assert download(remote, tmp_path / "near.cdb", mirror) and not proxy.asked
        assert download(remote, tmp_path / "far.cdb", "http://mirror.invalid")
        assert "mirror.invalid" in str(proxy.asked)


@pytest.mark.slow
def test_a_bad_download_or_source_leaves_the_data_set_empty(tmp_path, mirror):
    project, good = Project.create(tmp_path / "project"), write_cdb(tmp_path / "good.cdb")
    output = project.dastkhat("data", "fetch", "digits", "--mirror", mirror, code=1)
    assert "non-commercial" in output and "wrong checksum" in output
    (bad := tmp_path / "bad.cdb").write_bytes(good.read_bytes()[:-3])
    assert "bad.cdb: record 200" in project.dastkhat("data", "add", "digits", good, bad, code=1)
    assert [path.name for path in (project.root / "data/raw/digits").iterdir()] == [".gitkeep"]
    assert "200 images" in project.dastkhat("data", "add", "digits", good)
    assert "good.cdb" in project.dastkhat("data", "list")


@pytest.mark.slow
def test_sources_are_grouped_tracked_and_removed_without_loss(tmp_path):
    project, folder = Project.create(tmp_path / "project"), tmp_path / "project/data/raw/digits"
    scans = [write_folders(tmp_path / str(seed) / "scans", 1, seed) for seed in (1, 2, 3)]
    project.dastkhat("data", "add", "digits", *scans[:2], "--source", "درمانگاه")
    assert "another source of that name" in project.dastkhat("data", "add", "digits", scans[2])
    assert project.dastkhat("data", "list").count("part of درمانگاه") == 2
    assert "scans.source.json.dvc" in project.run("git", "ls-files")
    assert "did you mean scans" in project.dastkhat("data", "remove", "digits", "scan", code=1)
    project.dastkhat("data", "remove", "digits", "../letters", code=1)
    project.dastkhat("data", "add", "digits", scans[0], "--label-from", "nome", code=2)
    project.dastkhat("data", "remove", "digits", "درمانگاه")
    assert {path.name for path in folder.iterdir()} == {".gitkeep", "more-3", "more-3.dvc"}
    assert project.run("git", "ls-files").split() == ["data/raw/digits/more-3.dvc"]
    assert len(list(project.root.glob(".dastkhat/removed/**/*.png"))) == 20
