"""Who is asking: someone who has signed in, or else the one person with the address's token."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qs, urlsplit

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse
from starlette.concurrency import run_in_threadpool

from dastkhat.review.accounts import Accounts
from dastkhat.review.leases import Clerk
from dastkhat.review.settings import ReviewSettings
from dastkhat.web.guard import check_origin, check_token, is_same_secret
from dastkhat.web.messages import Refusal

SIGN_IN = "/sign-in"
_LONGEST_TAB = 64


@dataclass(frozen=True)
class Access:
    """Only a server that nobody else can reach has a `token`, which serves while there are no
    accounts. `public_url` is the address of a proxy in front of it."""

    accounts: Accounts
    settings: ReviewSettings
    port: int
    token: str | None
    public_url: str | None = None

    def admit(self, request: Request) -> None:
        """Raises Refusal, or notes the clerk in the request."""
        tab = request.query_params.get("tab", "")[:_LONGEST_TAB]
        lease_seconds, users = 60 * self.settings.lease_minutes, self.accounts.users()
        if self.token and not users:
            check_token(request, self.token, self.port)
            request.state.clerk = Clerk("", tab, True, lease_seconds)
            request.state.page = {"token": self.token}
            return
        public = urlsplit(self.public_url or "")
        check_origin(request, self.public_url and f"{public.scheme}://{public.netloc}")
        if (request.method, request.scope["path"]) == ("POST", SIGN_IN):
            return
        if (session := self.accounts.session(request.cookies.get(self._cookie, ""))) is None:
            raise Refusal("signed-out")
        # Even asking for an item leases it, so only the page and its pictures go without.
        is_plain = request.method == "GET" and not request.scope["path"].startswith("/api/")
        if not (is_plain or is_same_secret(request.headers.get("x-secret", ""), session.secret)):
            raise Refusal("signed-out")
        share = self.settings.second_check if len(users) > 1 else 0
        request.state.clerk = Clerk(
            session.name, tab, session.role == "supervisor", lease_seconds, share
        )
        request.state.page = {"secret": session.secret}

    def page_settings(self, request: Request) -> dict[str, Any]:
        clerk = request.state.clerk
        own = {"user": clerk.user, "is_supervisor": clerk.is_supervisor}
        return own | {"lease_seconds": clerk.lease_seconds} | dict(request.state.page)

    def routes(self) -> APIRouter:
        router = APIRouter()

        @router.post(SIGN_IN)
        async def sign_in(request: Request) -> Response:
            form = parse_qs((await request.body()).decode(errors="replace"))
            name, password = (form.get(key, [""])[0] for key in ("name", "password"))
            address, hours = (
                request.client.host if request.client else "",
                self.settings.session_hours,
            )
            token = await run_in_threadpool(self.accounts.sign_in, name, password, address, hours)
            is_secure = urlsplit(self.public_url or str(request.url)).scheme == "https"
            response = RedirectResponse("./", 303)
            response.set_cookie(
                self._cookie, token, secure=is_secure, httponly=True, samesite="strict"
            )
            return response

        @router.post("/api/sign-out")
        def sign_out(request: Request, response: Response) -> dict[str, Any]:
            self.accounts.sign_out(request.cookies.get(self._cookie, ""))
            response.delete_cookie(self._cookie)
            return {}

        return router

    @property
    def _cookie(self) -> str:
        """A browser does not keep two servers on one machine apart."""
        return f"dastkhat-{self.port}"
