"""Jobs, their data and their solutions."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_SERIAL = sa.BigInteger().with_variant(sa.Integer, "sqlite")
_QUANTITIES = (
    *("t0", "period", "r_t", "k", "x", "ecosw", "esinw", "q", "j_s", "a_p", "a_s", "l3", "u_p", "u_s"),
    *("w_p", "w_s", "y_p", "y_s", "r_p", "r_s", "inclination", "omega", "eccentricity", "light_ratio"),
    "secondary_phase",
)


def upgrade() -> None:
    moment = sa.DateTime(timezone=True)
    op.create_table(
        "jobs",
        *_required(_SERIAL, "seq"),
        *_required(sa.Text(), "id", "name", "status"),
        *_optional(sa.Text(), "batch_id", "error_code", "error_message"),
        *_required(sa.JSON(), "options"),
        *_required(sa.Integer(), "attempts", "lost_attempts"),
        *_required(moment, "created_at"),
        *_optional(moment, "published_at", "started_at", "lease_expires_at", "finished_at"),
        sa.PrimaryKeyConstraint("seq", name="pk_jobs"),
        sa.UniqueConstraint("id", name="uq_jobs_id"),
        sqlite_autoincrement=True,
    )
    _create_child(
        "job_data",
        *_required(sa.Text(), "source", "filename"),
        *_required(sa.LargeBinary(), "upload", "points"),
    )
    _create_child(
        "solutions",
        *_required(sa.Text(), "verdict", "solver_version"),
        *_required(sa.Integer(), "dof", "n_points"),
        *_required(sa.Double(), "chi2", "rms", "alarm", "alarm_p", "error_scale", "cpu_seconds"),
        *_optional(sa.Double(), *(name + part for name in _QUANTITIES for part in ("", "_error"))),
        *_required(sa.JSON(), "document"),
    )
    _create_child("solution_flags", *_required(sa.Text(), "code"), key=("job_seq", "code"))
    for column in ("status", "name", "batch_id"):
        op.create_index(f"ix_jobs_{column}_seq", "jobs", [column, "seq"])
    for column in ("verdict", "alarm", "period"):
        op.create_index(f"ix_solutions_{column}_job_seq", "solutions", [column, "job_seq"])
    op.create_index("ix_solution_flags_code_job_seq", "solution_flags", ["code", "job_seq"])


def _create_child(name: str, *columns: sa.Column[Any], key: tuple[str, ...] = ("job_seq",)) -> None:
    op.create_table(
        name,
        *_required(_SERIAL, "job_seq"),
        *columns,
        sa.PrimaryKeyConstraint(*key, name=f"pk_{name}"),
        sa.ForeignKeyConstraint(["job_seq"], ["jobs.seq"], name=f"fk_{name}_job_seq", ondelete="CASCADE"),
    )


def _required(kind: sa.types.TypeEngine[Any], *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _optional(kind: sa.types.TypeEngine[Any], *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name in names]
