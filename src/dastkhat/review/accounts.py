"""The people who may review, their passwords and their sessions.

They have a file of their own, so that starting the queue anew does not open it to everyone.
"""

import hashlib
import secrets
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError
from dastkhat.core.text import canonical, visible
from dastkhat.review.database import Database, connected, insert, now, version
from dastkhat.web.messages import Refusal

Role = Literal["clerk", "supervisor"]

FORMAT_VERSION = 1
USERS = layout.STATE / "users.sqlite"
_SHORTEST_PASSWORD, _LONGEST_NAME = 8, 40
# scrypt's n, r and p: 32 MB and about a third of a second, one of the settings that OWASP gives.
_COST = 2**15, 8, 3
_HASHING = threading.Semaphore(2)
# In so many minutes, the wrong tries that are allowed: for one name from one address, from one
# address, and for one name. The last is high, as anyone could use it to lock a person out.
_MINUTES, _MOST_TRIES = 15, (5, 30, 100)
_SCHEMA = f"""BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS users (
    key TEXT PRIMARY KEY, name TEXT NOT NULL, role TEXT NOT NULL, password TEXT NOT NULL,
    added TEXT NOT NULL
);
CREATE TABLE IF NOT EXISTS sessions (
    token_hash TEXT PRIMARY KEY, user TEXT NOT NULL, page_secret TEXT NOT NULL, ends REAL NOT NULL
);
CREATE TABLE IF NOT EXISTS tries (name_hash TEXT NOT NULL, address TEXT NOT NULL, at REAL NOT NULL);
PRAGMA user_version = {FORMAT_VERSION};
COMMIT"""


class User(NamedTuple):
    name: str
    role: Role
    added: str


class Session(NamedTuple):
    """The page sends its `secret` with each request, which another site cannot."""

    name: str
    role: Role
    secret: str


@dataclass(frozen=True)
class Accounts:
    path: Path

    def users(self) -> list[User]:
        if not self.path.exists():
            return []
        with self._opened() as db:
            return [
                User(*row) for row in db.execute("SELECT name, role, added FROM users ORDER BY key")
            ]

    def find(self, name: str) -> User | None:
        return next((user for user in self.users() if _key(user.name) == _key(name)), None)

    def add(self, name: str, role: Role, password: str) -> None:
        """One who is there gets this role and password, and is signed out."""
        shown = earlier.name if (earlier := self.find(name)) else canonical(name)
        if not 0 < len(shown) <= _LONGEST_NAME or not shown.isprintable():
            raise DastkhatError(f"a name has 1 to {_LONGEST_NAME} visible characters")
        if len(canonical(password)) < _SHORTEST_PASSWORD:
            raise DastkhatError(f"a password has at least {_SHORTEST_PASSWORD} characters")
        stored = _hashed(password, secrets.token_hex(16), *_COST)
        with self._writing() as db:
            db.execute(
                "REPLACE INTO users VALUES (?, ?, ?, ?, ?)",
                [_key(name), shown, role, stored, now()],
            )
            db.execute("DELETE FROM sessions WHERE user = ?", [_key(name)])
            db.execute("DELETE FROM tries WHERE name_hash = ?", [_digest(_key(name))])

    def remove(self, name: str) -> None:
        if self.find(name) is None:
            raise DastkhatError(f"no user is called {visible(name)}: see `dastkhat users list`")
        with self._writing() as db:
            db.execute("DELETE FROM users WHERE key = ?", [_key(name)])
            db.execute("DELETE FROM sessions WHERE user = ?", [_key(name)])

    def sign_in(self, name: str, password: str, address: str, hours: float) -> str:
        """A new session's token. Raises Refusal."""
        # People type their password for their name, so that is not stored as it came.
        attempt = {"name_hash": _digest(_key(name)), "address": address}
        with self._writing() as db:
            _count_try(db, attempt)
            user = db.execute("SELECT password FROM users WHERE key = ?", [_key(name)]).fetchone()
        # A name that nobody has takes as long.
        _, n, r, p, salt, _ = user["password"].split("$") if user else ("", *_COST, "00", "")
        given = _hashed(password, salt, int(n), int(r), int(p))
        if not (user and secrets.compare_digest(given, user["password"])):
            raise Refusal("wrong-password")
        token = secrets.token_urlsafe(32)
        with self._writing() as db:
            db.execute(
                "DELETE FROM tries WHERE name_hash = :name_hash AND address = :address", attempt
            )
            db.execute("DELETE FROM sessions WHERE ends < ?", [time.time()])
            own = {"page_secret": secrets.token_urlsafe(24), "ends": time.time() + 3600 * hours}
            insert(db, "sessions", token_hash=_digest(token), user=_key(name), **own)
        return token

    def session(self, token: str) -> Session | None:
        if not (token and self.path.exists()):
            return None
        with self._opened() as db:
            row = db.execute(
                """SELECT name, role, page_secret FROM sessions JOIN users ON key = user
                WHERE token_hash = ? AND ends > ?""",
                [_digest(token), time.time()],
            ).fetchone()
        return row and Session(*row)

    def sign_out(self, token: str) -> None:
        with self._writing() as db:
            db.execute("DELETE FROM sessions WHERE token_hash = ?", [_digest(token)])

    @contextmanager
    def _opened(self) -> Iterator[Database]:
        with connected(self.path, "a list of users", FORMAT_VERSION) as db:
            if version(db) == 0:
                db.executescript(_SCHEMA)
            yield db

    @contextmanager
    def _writing(self) -> Iterator[Database]:
        with self._opened() as db, db:
            db.execute("BEGIN IMMEDIATE")
            yield db


def _count_try(db: Database, attempt: dict[str, str]) -> None:
    """Before the password is looked at, so that tries at the same moment all count."""
    db.execute("DELETE FROM tries WHERE at < ?", [time.time() - 60 * _MINUTES])
    counts = db.execute(
        """SELECT total(name_hash = :name_hash AND address = :address), total(address = :address),
        total(name_hash = :name_hash) FROM tries""",
        attempt,
    ).fetchone()
    if any(count >= most for count, most in zip(counts, _MOST_TRIES, strict=True)):
        raise Refusal("too-many-tries", minutes=_MINUTES)
    insert(db, "tries", at=time.time(), **attempt)


def _key(name: str) -> str:
    return canonical(name).casefold().encode(errors="replace").decode()


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def _hashed(password: str, salt: str, n: int, r: int, p: int) -> str:
    """It is the same whichever keyboard typed the password's digits, ی and ک."""
    plain = canonical(password).encode(errors="replace")
    with _HASHING:
        key = hashlib.scrypt(plain, salt=bytes.fromhex(salt), n=n, r=r, p=p, maxmem=256 * n * r)
    return f"scrypt${n}${r}${p}${salt}${key.hex()}"
