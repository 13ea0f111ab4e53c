"""The review page's server."""

import secrets
import socket
import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dastkhat.core.errors import DastkhatError, notify
from dastkhat.project.folder import ProjectFolder
from dastkhat.review.access import Access
from dastkhat.review.accounts import USERS, Accounts
from dastkhat.review.background import SuspectSearch, keep_tidy
from dastkhat.review.database import QUEUE, opened
from dastkhat.review.routes.document_routes import document_routes
from dastkhat.review.routes.item_routes import character_routes, item_routes
from dastkhat.review.routes.picture_routes import picture_routes
from dastkhat.review.routes.supervisor_routes import supervisor_routes
from dastkhat.review.settings import ReviewSettings
from dastkhat.web.guard import Guard
from dastkhat.web.pages import page_app
from dastkhat.web.running import LOOPBACK, Certificate, listen, run

_LARGEST_BODY = 1 << 16
_ANY_ADDRESS = ("0.0.0.0", "::", "")


@dataclass(frozen=True)
class Address:
    """`public_url` is that of a proxy in front of the server."""

    host: str = LOOPBACK
    port: int = 0
    certificate: Certificate | None = None
    public_url: str | None = None

    @property
    def is_local(self) -> bool:
        return self.host in (LOOPBACK, "localhost") and not self.public_url

    def url(self, port: int) -> str:
        host = socket.gethostname() if self.host in _ANY_ADDRESS else self.host
        scheme = "https" if self.certificate else "http"
        return self.public_url or f"{scheme}://{f'[{host}]' if ':' in host else host}:{port}/"


def create_app(project: ProjectFolder, access: Access) -> Guard:
    queue = project / QUEUE
    app = page_app(Path(__file__).with_name("page"), access.page_settings)
    for router in (
        access.routes(),
        item_routes(queue),
        character_routes(queue),
        document_routes(queue),
        supervisor_routes(queue, SuspectSearch(project)),
        picture_routes(queue),
    ):
        app.include_router(router)
    return Guard(app, access.admit, _LARGEST_BODY)


def serve(project: ProjectFolder, address: Address, announce: Callable[[str], Any]) -> None:
    """Run until interrupted or terminated."""
    accounts, settings = Accounts(project / USERS), ReviewSettings.of(project)
    _check(address, bool(accounts.users()))
    # A queue that cannot be opened is said here. While it is open, its write-ahead log stays.
    with opened(project / QUEUE) as db, listen(address.host, address.port) as listener:
        db.execute("SELECT 1 FROM batches").fetchall()
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        access = Access(
            accounts, settings, port, token if address.is_local else None, address.public_url
        )
        app, stop = create_app(project, access), threading.Event()
        helper = threading.Thread(target=keep_tidy, args=[project, settings.keep_pages_days, stop])
        helper.start()
        try:
            announce(address.url(port) + ("" if accounts.users() else f"?token={token}"))
            run(app, listener, address.certificate, bool(address.public_url))
        finally:
            stop.set()
            helper.join()


def _check(address: Address, has_accounts: bool) -> None:
    if address.certificate:
        address.certificate.check()
    if address.is_local:
        return
    if not has_accounts:
        raise DastkhatError(
            "other machines can be served only with accounts. Add one with "
            "`dastkhat users add NAME --role supervisor`."
        )
    if not address.url(address.port).startswith("https:"):
        notify(
            "warning: passwords and pages will cross the network unencrypted. Use --certificate, "
            "or a proxy with TLS and --public-url."
        )
