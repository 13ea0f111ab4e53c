"""The way from a flow to its Prefect server."""

import ssl

import pytest
import trustme

from tests.projects import Project
from tests.relays import Gateway, Socks5, Tls, relay

pytestmark = pytest.mark.slow
ONE_STAGE = ("run", "ingest@digits")


@pytest.fixture
def project(tmp_path):
    return Project.create(tmp_path / "project").shrink(letters=False)


def test_no_proxy_stands_between_a_flow_and_this_machine(project, prefect_url):
    with relay(Gateway, prefect_url) as http, relay(Socks5, prefect_url) as socks:
        project.variables["ALL_PROXY"] = f"socks5://{socks.address}"
        assert "1 ran" in project.run("dastkhat", *ONE_STAGE)
        project.variables |= {
            "HTTP_PROXY": f"http://{http.address}",
            "NO_PROXY": "intranet.invalid",
            "PREFECT_API_URL": prefect_url.replace("127.0.0.1", "localhost"),
        }
        assert "1 skipped" in project.run("dastkhat", *ONE_STAGE)
    assert http.asked == socks.asked == []


def test_a_server_under_a_private_authority_answers(project, prefect_url, tmp_path):
    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    with relay(Tls, prefect_url, tls) as server:
        project.variables["PREFECT_API_URL"] = f"https://{server.address}/api"
        assert "PREFECT_API_SSL_CERT_FILE" in project.run("dastkhat", *ONE_STAGE, code=1)
        project.variables["PREFECT_API_SSL_CERT_FILE"] = str(tmp_path / "authority.pem")
        assert "1 ran" in project.run("dastkhat", *ONE_STAGE)
    assert "does not answer" in project.run("dastkhat", *ONE_STAGE, code=1)
