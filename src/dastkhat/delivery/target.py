"""What every kind of target does, and the two ways in which it can fail."""

import hashlib
import re
from collections.abc import Iterable
from urllib.parse import quote

from dastkhat.core.errors import DastkhatError
from dastkhat.core.text import visible
from dastkhat.review.outbox import Revision

_LONGEST_CAUSE = 300


class Down(DastkhatError):
    """It takes nothing now. The same revision is sent again later."""


class Refused(DastkhatError):
    """It works, but will not take this revision. Those behind it go on."""


class Target:
    """`address` tells it from other targets, and must not change with a password. `name` is shown
    to people. No message may hold one of the `secrets`."""

    def __init__(self, address: str, name: str, secrets: Iterable[str | None] = ()) -> None:
        self.key, self.name = hashlib.sha256(address.encode(errors="replace")).hexdigest(), name
        self.secrets = list(filter(None, secrets))

    def send(self, revision: Revision) -> None:
        """Raises Down or Refused. After a crash a revision is sent again, which must do no harm."""
        raise NotImplementedError

    def close(self) -> None:
        pass

    def worded(self, cause: object) -> str:
        """On one line, and without secrets."""
        text = str(cause)
        for secret in sorted(self.secrets, key=len, reverse=True):
            text = text.replace(secret, "***").replace(quote(secret, safe=""), "***")
        return visible(re.sub(r"\s+", " ", text).strip()[:_LONGEST_CAUSE])
