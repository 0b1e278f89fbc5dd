"""Batches, jobs, their data and their solutions."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_SERIAL = sa.BigInteger().with_variant(sa.Integer, "sqlite")
_QUANTITIES = (
    *("t0", "period", "r_t", "k", "x", "ecosw", "esinw", "q", "j_s", "a_p", "a_s", "l3", "u_p", "u_s"),
    *("w_p", "w_s", "y_p", "y_s", "r_p", "r_s", "inclination", "omega", "eccentricity", "light_ratio"),
    *("secondary_phase", "primary_depth", "secondary_depth", "primary_duration", "secondary_duration"),
)


def upgrade() -> None:
    moment = sa.DateTime(timezone=True)
    _create_sent("batches", *_required(moment, "created_at"))
    _create_sent(
        "jobs",
        *_required(sa.Text(), "status"),
        *_optional(sa.Text(), "batch_id", "error_code", "error_message"),
        *_required(sa.JSON(), "options"),
        *_required(sa.Integer(), "priority", "attempts", "lost_attempts"),
        *_required(moment, "created_at"),
        *_optional(moment, "started_at", "lease_expires_at", "finished_at"),
    )
    op.create_table(
        "uploads",
        *_required(sa.Text(), "id", "source", "filename"),
        *_required(sa.LargeBinary(), "content"),
        sa.PrimaryKeyConstraint("id", name="pk_uploads"),
    )
    upload = sa.ForeignKey("uploads.id", name="fk_job_data_upload_id")
    _create_child(
        "job_data",
        sa.Column("upload_id", sa.Text(), upload, nullable=False),
        *_optional(sa.LargeBinary(), "points"),
    )
    _create_child(
        "solutions",
        *_optional(sa.Text(), "verdict", "flags", "band", "time_system", "solver_version"),
        *_optional(sa.Integer(), "dof", "n_points"),
        *_optional(
            sa.Double(), "chi2", "rms", "alarm", "alarm_p", "error_scale", "time_offset", "cpu_seconds"
        ),
        *_optional(sa.Double(), *(name + part for name in _QUANTITIES for part in ("", "_error"))),
        *_required(sa.JSON(), "document"),
    )
    _create_child("solution_flags", *_required(sa.Text(), "code"), key=("job_seq", "code"))
    for columns in ("status seq", "name seq", "batch_id seq", "status priority seq", "finished_at"):
        _index("jobs", *columns.split())
    for column in ("verdict", "alarm", "period", "r_t", "eccentricity"):
        _index("solutions", column, "job_seq")
    _index("solutions", "verdict", "alarm", "job_seq")
    _index("solution_flags", "code", "job_seq")
    _index("job_data", "upload_id")


def _index(table: str, *columns: str) -> None:
    op.create_index("_".join(["ix", table, *columns]), table, list(columns))


def _create_sent(name: str, *columns: sa.Column[Any]) -> None:
    op.create_table(
        name,
        *_required(_SERIAL, "seq"),
        *_required(sa.Text(), "id", "name", "owner"),
        *_optional(sa.Text(), "idempotency_key", "fingerprint"),
        *columns,
        sa.PrimaryKeyConstraint("seq", name=f"pk_{name}"),
        sa.UniqueConstraint("id", name=f"uq_{name}_id"),
        sa.UniqueConstraint("idempotency_key", "owner", name=f"uq_{name}_idempotency_key_owner"),
        sqlite_autoincrement=True,
    )
    _index(name, "owner", "seq")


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
