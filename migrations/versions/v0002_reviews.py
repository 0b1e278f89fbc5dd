"""Reviews, and the job that a refit was made from."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    for name in ("refit_of", "decision", "note"):
        op.add_column("jobs", sa.Column(name, sa.Text()))
    op.add_column("jobs", sa.Column("reviewed_at", sa.DateTime(timezone=True)))
    for name in ("refit_of", "decision"):
        op.create_index(f"ix_jobs_{name}_seq", "jobs", [name, "seq"])
