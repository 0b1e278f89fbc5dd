"""Turns in the queue, each job's stored bytes, and a refusal of the claims of older workers."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

_REFUSAL = "This worker is older than the database, and may not take jobs. Stop it, and upgrade EBAS."


def upgrade() -> None:
    is_postgres = op.get_bind().dialect.name == "postgresql"
    op.drop_index("ix_jobs_status_priority_seq", "jobs")
    for name in ("turn", "stored_bytes"):
        op.add_column("jobs", sa.Column(name, sa.BigInteger(), nullable=False, server_default="0"))
    op.add_column("jobs", sa.Column("lease_id", sa.Text()))
    op.add_column("workers", sa.Column("solver_version", sa.Text()))
    _number_turns()
    _count_bytes("octet_length({}::text)" if is_postgres else "length({})")
    for columns in ("status owner priority turn seq", "owner started_at stored_bytes"):
        op.create_index(f"ix_jobs_{columns.replace(' ', '_')}", "jobs", columns.split())
    alone = sa.text("batch_id IS NULL AND status = 'queued'")
    op.create_index(
        "ix_jobs_owner_turn", "jobs", ["owner", "turn"], postgresql_where=alone, sqlite_where=alone
    )
    _refuse_older_claims(is_postgres)


def _number_turns() -> None:
    op.execute(
        "UPDATE jobs SET turn = waiting.place FROM ("
        "SELECT seq, row_number() OVER (PARTITION BY owner, batch_id ORDER BY seq) AS place "
        "FROM jobs WHERE status = 'queued' AND priority > 0"
        ") AS waiting WHERE waiting.seq = jobs.seq"
    )


def _count_bytes(length_of_json: str) -> None:
    """An upload that several jobs share counts for the first of them."""
    document = length_of_json.format("s.document")
    op.execute(
        "UPDATE jobs SET stored_bytes = held.size FROM ("
        f"SELECT d.job_seq, coalesce(length(d.points), 0) + coalesce({document}, 0)"
        " + CASE WHEN d.job_seq = (SELECT min(job_seq) FROM job_data WHERE upload_id = d.upload_id)"
        " THEN length(u.content) ELSE 0 END AS size "
        "FROM job_data d JOIN uploads u ON u.id = d.upload_id LEFT JOIN solutions s ON s.job_seq = d.job_seq"
        ") AS held WHERE held.job_seq = jobs.seq"
    )


def _refuse_older_claims(is_postgres: bool) -> None:
    """Older workers check the schema only as they start. Their claims count an attempt, but set no
    `lease_id`. Later ones check the schema in the claim itself.
    """
    trigger = "CREATE TRIGGER refuse_older_claims BEFORE UPDATE OF attempts ON jobs FOR EACH ROW"
    is_older = "NEW.attempts > OLD.attempts AND coalesce(NEW.lease_id, '') = coalesce(OLD.lease_id, '')"
    if not is_postgres:
        op.execute(f"{trigger} WHEN {is_older} BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END")
        return
    # They take this class of error for an outage, so they log its message and wait.
    op.execute(
        "CREATE FUNCTION refuse_older_claim() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$ BEGIN RAISE object_not_in_prerequisite_state USING MESSAGE = '{_REFUSAL}'; END $$"
    )
    op.execute(f"{trigger} WHEN ({is_older}) EXECUTE FUNCTION refuse_older_claim()")
