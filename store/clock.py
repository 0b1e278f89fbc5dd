"""Time, by the database's clock, so that workers whose own clocks differ agree about a lease."""

from datetime import UTC, datetime
from typing import Any

from sqlalchemy import DateTime, Dialect, Double, TypeDecorator, literal
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement


class UtcDateTime(TypeDecorator[datetime]):
    """A moment that reads back in UTC, although SQLite keeps no zone and Postgres uses the session's."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        if value is None:
            return None
        return value.replace(tzinfo=UTC) if value.tzinfo is None else value.astimezone(UTC)


class _Now(FunctionElement[datetime]):
    type = UtcDateTime()
    inherit_cache = True


def now(plus_seconds: float = 0.0) -> FunctionElement[datetime]:
    """An SQL expression for the present, or for so many seconds from it."""
    return _Now(literal(float(plus_seconds), Double))


@compiles(_Now, "postgresql")
def _postgres_now(element: _Now, compiler: SQLCompiler, **keywords: Any) -> str:
    return f"(statement_timestamp() + make_interval(secs => {compiler.process(element.clauses, **keywords)}))"


@compiles(_Now, "sqlite")
def _sqlite_now(element: _Now, compiler: SQLCompiler, **keywords: Any) -> str:
    # Padded to SQLAlchemy's six decimals, because SQLite compares times as text.
    seconds = compiler.process(element.clauses, **keywords)
    return f"strftime('%Y-%m-%d %H:%M:%f000', 'now', {seconds} || ' seconds')"
