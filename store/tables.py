"""The tables as they are today. A change here needs a revision under migrations/versions."""

from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
)

from store.clock import UtcDateTime

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)

# SQLite numbers rows only in a column declared as INTEGER.
_SERIAL = BigInteger().with_variant(Integer, "sqlite")

# Each has a column for its value and one for its error. Listed here, and not taken from the solver,
# because a new name needs a migration.
PARAMETER_COLUMNS = (
    *("t0", "period", "r_t", "k", "x", "ecosw", "esinw", "q", "j_s"),
    *("a_p", "a_s", "l3", "u_p", "u_s", "w_p", "w_s", "y_p", "y_s"),
)
DERIVED_COLUMNS = ("r_p", "r_s", "inclination", "omega", "eccentricity", "light_ratio", "secondary_phase")


def _job_key() -> Column[Any]:
    return Column("job_seq", _SERIAL, ForeignKey("jobs.seq", ondelete="CASCADE"), primary_key=True)


# Narrow, because every claim and renewal rewrites the row.
jobs = Table(
    "jobs",
    metadata,
    Column("seq", _SERIAL, primary_key=True),  # the order of arrival: queue position and cursor
    Column("id", Text, nullable=False, unique=True),
    Column("name", Text, nullable=False),
    Column("batch_id", Text),
    Column("status", Text, nullable=False),
    Column("options", JSON, nullable=False),
    Column("attempts", Integer, nullable=False),  # only ever rises, so it tells a lease from the last
    Column("lost_attempts", Integer, nullable=False),  # those whose lease ran out
    Column("created_at", UtcDateTime, nullable=False),
    Column("published_at", UtcDateTime),  # null when the broker is known to hold no message
    Column("started_at", UtcDateTime),
    Column("lease_expires_at", UtcDateTime),
    Column("finished_at", UtcDateTime),
    Column("error_code", Text),
    Column("error_message", Text),
    Index(None, "status", "seq"),
    Index(None, "name", "seq"),
    Index(None, "batch_id", "seq"),
    sqlite_autoincrement=True,
)

job_data = Table(
    "job_data",
    metadata,
    _job_key(),
    Column("source", Text, nullable=False),
    Column("filename", Text, nullable=False),
    Column("upload", LargeBinary, nullable=False),
    Column("points", LargeBinary, nullable=False),
)

solutions = Table(
    "solutions",
    metadata,
    _job_key(),
    Column("verdict", Text, nullable=False),
    Column("chi2", Double, nullable=False),
    Column("dof", Integer, nullable=False),
    Column("n_points", Integer, nullable=False),
    Column("rms", Double, nullable=False),
    Column("alarm", Double, nullable=False),
    Column("alarm_p", Double, nullable=False),
    Column("error_scale", Double, nullable=False),
    *(Column(name + part, Double) for name in PARAMETER_COLUMNS + DERIVED_COLUMNS for part in ("", "_error")),
    Column("cpu_seconds", Double, nullable=False),
    Column("solver_version", Text, nullable=False),
    Column("document", JSON, nullable=False),  # not JSONB, which would reorder the parameters
    Index(None, "verdict", "job_seq"),
    Index(None, "alarm", "job_seq"),
    Index(None, "period", "job_seq"),
)

solution_flags = Table(
    "solution_flags",
    metadata,
    _job_key(),
    Column("code", Text, primary_key=True),
    Index(None, "code", "job_seq"),
)
