"""An HTTP address that gets each revision as signed JSON, as the Standard Webhooks spec has it."""

import base64
import hmac
import os
import time
from contextlib import suppress
from urllib.parse import parse_qsl, unquote, urlsplit

import requests

from dastkhat.core.errors import OptionError, notify
from dastkhat.delivery.target import Down, Refused, Target
from dastkhat.review.outbox import Revision
from dastkhat.system.network import bypass_for_loopback, first_cause, without_password

SECRET_VARIABLE = "DASTKHAT_SIGNING_SECRET"
_IN_BASE64 = "whsec_"
# Seconds to connect, and to wait for the answer.
_TIMEOUTS = 10, 30
# These blame the document. Any other failure would meet the next document too.
_REFUSALS = (400, 409, 413, 422)
# A shorter value in the address is no secret, and hiding it would garble messages.
_SHORTEST_TOKEN = 6


class HttpTarget(Target):
    def __init__(self, url: str) -> None:
        try:
            parts = urlsplit(url)
            requests.Request("POST", url).prepare()
        except (ValueError, requests.RequestException):
            raise OptionError("a target that starts with http is no valid address") from None
        secret, address = os.environ.get(SECRET_VARIABLE, ""), without_password(url)
        queried = [value for _, value in parse_qsl(parts.query) if len(value) >= _SHORTEST_TOKEN]
        hidden = [secret, unquote(parts.password or ""), *queried]
        super().__init__(address, address.partition("?")[0], hidden)
        self._url, self._signing_key, self._session = url, _signing_key(secret), requests.Session()
        bypass_for_loopback(url)
        if not secret:
            notify(f"warning: requests over HTTP are not signed, as {SECRET_VARIABLE} is not set.")

    def send(self, revision: Revision) -> None:
        data, body = revision.data, revision.body.encode()
        # After a restore, the same number may be given to another correction.
        key = f"{data['document_id']}-{data['revision']}-{revision.digest}"
        headers = {
            "Content-Type": "application/json",
            "Idempotency-Key": key,
            "Webhook-Id": key,
            "Webhook-Timestamp": (sent := str(int(time.time()))),
        }
        if self._signing_key:
            signed = hmac.digest(self._signing_key, f"{key}.{sent}.".encode() + body, "sha256")
            headers["Webhook-Signature"] = f"v1,{base64.b64encode(signed).decode()}"
        try:
            # A redirect would take people's data to an address that nobody chose.
            reply = self._session.post(
                self._url, body, headers=headers, timeout=_TIMEOUTS, allow_redirects=False
            )
        except requests.RequestException as error:
            raise Down(first_cause(error)) from None
        if not 200 <= reply.status_code < 300:
            failure = Refused if reply.status_code in _REFUSALS else Down
            raise failure(f"it answered {reply.status_code} {reply.reason}")

    def close(self) -> None:
        self._session.close()


def _signing_key(secret: str) -> bytes:
    if not secret.startswith(_IN_BASE64):
        return secret.encode(errors="surrogateescape")
    with suppress(ValueError):
        return base64.b64decode(secret.removeprefix(_IN_BASE64), validate=True)
    raise OptionError(f"{SECRET_VARIABLE} starts with {_IN_BASE64}, but the rest is not base64")
