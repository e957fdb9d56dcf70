"""Issued aftershock advisories."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "advisories",
        sa.Column("region", sa.Text(), nullable=False),
        sa.Column("event_key", sa.BigInteger(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("origin_days", sa.Double(), nullable=False),
        sa.Column("at_days", sa.Double(), nullable=False),
        sa.Column("content_hash", sa.Text(), nullable=False),
        sa.Column("digest", sa.LargeBinary(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["region"], ["regions.name"], name="fk_advisories_region"),
        sa.PrimaryKeyConstraint("region", "event_key", "version", name="pk_advisories"),
    )
    op.create_index("advisories_by_origin", "advisories", ["region", "origin_days"], unique=False)
    op.create_index("advisories_by_issue", "advisories", ["region", "at_days"], unique=False)
