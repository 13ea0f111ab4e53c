"""A database whose rows always show each document's latest revision."""

from pathlib import Path
from typing import Any

import sqlalchemy as sql
from alembic.migration import MigrationContext
from alembic.operations import Operations
from sqlalchemy import exc

from dastkhat.core.errors import OptionError
from dastkhat.delivery.rows import DOCUMENT, REVISION, ROW, Rows, rows_of
from dastkhat.delivery.target import Down, Refused, Target
from dastkhat.review.outbox import Revision
from dastkhat.system.disk import path_from

_TYPES: dict[str, Any] = {DOCUMENT: sql.String(32), REVISION: sql.Integer, ROW: sql.Integer}
# Without this, PostgreSQL's driver waits minutes for a host that is switched off.
_SECONDS_TO_CONNECT = 10


class DatabaseTarget(Target):
    def __init__(self, address: str, root: Path) -> None:
        try:
            url = sql.make_url(address)
        except (exc.ArgumentError, ValueError):
            raise OptionError("a target is no folder, database URL or HTTP address") from None
        place = sql.URL.create(url.drivername, url.username, None, url.host, url.port, url.database)
        if url.get_backend_name() == "sqlite":
            if url.database in (None, "", ":memory:"):
                raise OptionError("an SQLite target needs a file, as in sqlite:///office.db")
            url = url.set(database=str(Path(url.database).resolve()))
            name = f"sqlite:///{path_from(root, Path(url.database or ''))}"
        else:
            name = place.render_as_string()
        is_secret = {key: "pass" in key.lower() or "odbc" in key.lower() for key in url.query}
        hidden = [str(value) for key, value in url.query.items() if is_secret[key]]
        options = sorted((key, value) for key, value in url.query.items() if not is_secret[key])
        super().__init__(f"{name} {options}", name, [url.password, *hidden])
        self._engine, self._tables = _engine(url, name), dict[tuple[str, ...], sql.Table]()

    def send(self, revision: Revision) -> None:
        parts = rows_of(revision)
        try:
            tables = [self._table(part) for part in parts]
            with self._engine.begin() as db:
                if revision.data[REVISION] == 1 and _stored_revision(db, tables[0], parts[0]) > 1:
                    return  # it was read again after a restore, and must not undo a correction
                for table, part in zip(tables, parts, strict=True):
                    _write(db, table, part, revision.data[DOCUMENT])
        except exc.SQLAlchemyError as error:
            self._tables.clear()  # someone may have changed them
            is_refusal = isinstance(error, exc.DataError | exc.IntegrityError)
            # Later lines may quote the document's values.
            cause = str(getattr(error, "orig", None) or error).partition("\n")[0]
            raise (Refused if is_refusal else Down)(cause) from None

    def close(self) -> None:
        self._engine.dispose()

    def _table(self, part: Rows) -> sql.Table:
        """It is made, or gains columns, when a template first needs that. None is ever dropped."""
        if (key := (part.table, *part.columns)) not in self._tables:
            columns = [
                # A key of its own keeps a user's name out of the names of parameters.
                sql.Column(name, _type(name, part), key=f"c{at}", primary_key=name in part.keys)
                for at, name in enumerate(part.columns)
            ]
            table = sql.Table(part.table, sql.MetaData(), *columns)
            with self._engine.begin() as db:
                table.create(db, checkfirst=True)
                _add_missing_columns(db, part)
            self._tables[key] = table
        return self._tables[key]


def _engine(url: sql.URL, name: str) -> sql.Engine:
    if url.drivername in ("postgresql", "postgresql+psycopg", "postgresql+psycopg2"):
        url = url.set(query={"connect_timeout": str(_SECONDS_TO_CONNECT), **url.query})
    try:
        return sql.create_engine(url, hide_parameters=True, pool_pre_ping=True)
    except ImportError as error:
        package = '"psycopg[binary]"' if error.name == "psycopg" else error.name
        raise OptionError(f"{name} needs its driver: pip install {package}") from None
    except exc.ArgumentError:
        raise OptionError(f"{name}: SQLAlchemy knows no database {url.drivername}") from None


def _type(column: str, part: Rows) -> Any:
    """Values are text, so that a number keeps its leading zeros."""
    is_own = column in part.keys or (column == REVISION and ROW not in part.keys)
    return _TYPES[column] if is_own else sql.UnicodeText


def _add_missing_columns(db: sql.Connection, part: Rows) -> None:
    there = {column["name"].casefold() for column in sql.inspect(db).get_columns(part.table)}
    if not there >= {*part.keys, ROW if ROW in part.keys else REVISION}:
        raise Refused(
            f"its table {part.table} is not one of dastkhat's: give the form another name"
        )
    operations = Operations(MigrationContext.configure(db))
    for name in part.columns:
        if name.casefold() not in there:
            operations.add_column(part.table, sql.Column(name, _type(name, part)))


def _stored_revision(db: sql.Connection, table: sql.Table, part: Rows) -> int:
    columns = dict(zip(part.columns, table.columns, strict=True))
    query = sql.select(columns[REVISION]).where(columns[DOCUMENT] == part.rows[0][DOCUMENT])
    return db.scalar(query) or 0


def _write(db: sql.Connection, table: sql.Table, part: Rows, document: str) -> None:
    """Only rows that differ are written, and columns that the office has added are kept."""
    columns = dict(zip(part.columns, table.columns, strict=True))

    def key_of(row: dict[str, Any]) -> tuple[Any, ...]:
        return tuple(row[key] for key in part.keys)

    def matching(key: tuple[Any, ...]) -> Any:
        return sql.and_(*(columns[name] == own for name, own in zip(part.keys, key, strict=True)))

    found = db.execute(sql.select(table).where(columns[DOCUMENT] == document))
    stored = {key_of(row): row for row in (dict(zip(columns, own, strict=True)) for own in found)}
    for row in part.rows:
        values = {columns[name]: value for name, value in row.items()}
        if (before := stored.pop(key_of(row), None)) is None:
            db.execute(table.insert().values(values))
        elif before != row:
            db.execute(table.update().where(matching(key_of(row))).values(values))
    for key in stored:
        db.execute(table.delete().where(matching(key)))
