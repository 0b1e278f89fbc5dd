"""Bringing a database to the current schema."""

from functools import cache

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import ColumnElement, Connection, Engine, column, exists, func, select, table

from store import database

_MIGRATION_LOCK = int.from_bytes(b"ebas")


class SchemaError(Exception):
    """The database belongs to a later version of EBAS, or to another program."""


def migrate(engine: Engine, revision: str | None = None) -> str:
    """Upgrade in one transaction and return the revision. Several processes may call this at once."""
    revision = revision or _revisions()[0]
    # A migration waits for ever on a silent server, so an ordinary start does not begin one.
    if _present_revision(engine) == revision:
        return revision
    with database.writing(engine, may_be_slow=True) as connection:
        if engine.dialect.name == "postgresql":
            connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
        if _revision(connection) != revision:
            config = _config()
            config.attributes["connection"] = connection
            command.upgrade(config, revision)
    return revision


def is_current(engine: Engine) -> bool:
    return _present_revision(engine) == _revisions()[0]


def is_ours() -> ColumnElement[bool]:
    """`is_current` as an SQL condition, so that no migration can come between the check and a statement."""
    versions = table("alembic_version", column("version_num"))
    return exists().where(versions.c.version_num == _revisions()[0])


def _present_revision(engine: Engine) -> str | None:
    with database.briefly(engine) as connection:
        return _revision(connection)


def _revision(connection: Connection) -> str | None:
    revision = MigrationContext.configure(connection).get_current_revision()
    if revision is not None and revision not in _revisions():
        raise SchemaError(
            f"The database has schema {revision!r}, which this version of EBAS does not know. "
            "Upgrade EBAS, or use another database."
        )
    return revision


@cache
def _revisions() -> list[str]:
    """Newest first."""
    return [script.revision for script in ScriptDirectory.from_config(_config()).walk_revisions()]


def _config() -> Config:
    config = Config()
    config.set_main_option("script_location", "migrations:.")
    return config
