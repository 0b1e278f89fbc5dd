"""Each solution's classification, and the doubt by which a review queue can be ordered.

It also stops older workers, which do not know the option `class_priors`.
"""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    for name in ("classification", "alternative_type"):
        op.add_column("solutions", sa.Column(name, sa.Text(), server_default=""))
    for name in ("eclipsing", "pulsating", "rotating", "other", "classification_period"):
        op.add_column("solutions", sa.Column(name, sa.Double()))
    op.add_column("solutions", sa.Column("doubt", sa.Double(), nullable=False, server_default="0"))
    indexes = ("classification", "classification alarm", "eclipsing", "doubt", "verdict doubt")
    for columns in ([*each.split(), "job_seq"] for each in indexes):
        op.create_index(f"ix_solutions_{'_'.join(columns)}", "solutions", columns)
