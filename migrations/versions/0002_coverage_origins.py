"""Where each covered period came from."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "coverage_origins",
        sa.Column("region", sa.Text(), nullable=False),
        sa.Column("footprint", sa.Text(), nullable=False),
        sa.Column("origin", sa.Text(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("whole_region", sa.Boolean(), nullable=False),
        sa.Column("min_magnitude", sa.Double(), nullable=False),
        sa.Column("start_days", sa.Double(), nullable=False),
        sa.Column("end_days", sa.Double(), nullable=False),
        sa.Column("recorded_days", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(["region"], ["regions.name"], name="fk_coverage_origins_region"),
        sa.PrimaryKeyConstraint(
            *("region", "footprint", "origin", "source", "whole_region", "min_magnitude", "start_days"),
            name="pk_coverage_origins",
        ),
    )
