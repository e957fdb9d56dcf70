"""The first schema."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "arrays",
        sa.Column("hash", sa.Text(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("hash", name="pk_arrays"),
    )
    op.create_table(
        "outbox",
        sa.Column("webhook", sa.Text(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.Column("created_days", sa.Double(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("due_days", sa.Double(), nullable=True),
        sa.Column("outcome", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("webhook", "id", name="pk_outbox"),
    )
    op.create_index("outbox_by_due", "outbox", ["due_days"], unique=False)
    op.create_table(
        "regions",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("catalog_revision", sa.BigInteger(), nullable=False),
        sa.Column("stamp", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("name", name="pk_regions"),
    )
    op.create_table(
        "aliases",
        sa.Column("region", sa.Text(), nullable=False),
        sa.Column("alias", sa.Text(), nullable=False),
        sa.Column("event_key", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["region"], ["regions.name"], name="fk_aliases_region"),
        sa.PrimaryKeyConstraint("region", "alias", name="pk_aliases"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "coverage",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("region", sa.Text(), nullable=False),
        sa.Column("footprint", sa.Text(), nullable=False),
        sa.Column("start_days", sa.Double(), nullable=False),
        sa.Column("end_days", sa.Double(), nullable=False),
        sa.Column("min_magnitude", sa.Double(), nullable=False),
        sa.Column("recorded_days", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(["region"], ["regions.name"], name="fk_coverage_region"),
        sa.PrimaryKeyConstraint("id", name="pk_coverage"),
    )
    op.create_table(
        "documents",
        sa.Column("region", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["region"], ["regions.name"], name="fk_documents_region"),
        sa.PrimaryKeyConstraint("region", "name", name="pk_documents"),
    )
    op.create_table(
        "fits",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("region", sa.Text(), nullable=False),
        sa.Column("model", sa.Text(), nullable=False),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("signature", sa.Text(), nullable=False),
        sa.Column("fitted_days", sa.Double(), nullable=False),
        sa.Column("train_start_days", sa.Double(), nullable=False),
        sa.Column("train_end_days", sa.Double(), nullable=False),
        sa.Column("covered_days", sa.Double(), nullable=False),
        sa.Column("pinned", sa.Boolean(), nullable=False),
        sa.Column("catalog_revision", sa.BigInteger(), nullable=False),
        sa.Column("event_count", sa.Integer(), nullable=False),
        sa.Column("log_likelihood", sa.Double(), nullable=True),
        sa.Column("diagnostics", sa.LargeBinary(), nullable=False),
        sa.Column("parameters", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["region"], ["regions.name"], name="fk_fits_region"),
        sa.PrimaryKeyConstraint("id", name="pk_fits"),
    )
    op.create_index("fits_by_model", "fits", ["region", "model"], unique=False)
    op.create_table(
        "publications",
        sa.Column("region", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("at_days", sa.Double(), nullable=False),
        sa.Column("issued_days", sa.Double(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("catalog_revision", sa.BigInteger(), nullable=False),
        sa.Column("content_hash", sa.Text(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["region"], ["regions.name"], name="fk_publications_region"),
        sa.PrimaryKeyConstraint("region", "date", name="pk_publications"),
    )
    op.create_table(
        "revisions",
        sa.Column("region", sa.Text(), nullable=False),
        sa.Column("event_key", sa.BigInteger(), nullable=False),
        sa.Column("catalog_revision", sa.BigInteger(), nullable=False),
        sa.Column("event_id", sa.Text(), nullable=False),
        sa.Column("time_us", sa.BigInteger(), nullable=False),
        sa.Column("latitude", sa.Double(), nullable=False),
        sa.Column("longitude", sa.Double(), nullable=False),
        sa.Column("depth_km", sa.Double(), nullable=True),
        sa.Column("magnitude", sa.Double(), nullable=False),
        sa.Column("removed", sa.Text(), nullable=True),
        sa.Column("from_service", sa.Boolean(), nullable=False),
        sa.Column("updated_us", sa.BigInteger(), nullable=True),
        sa.Column("known_us", sa.BigInteger(), nullable=False),
        sa.Column("recorded_us", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["region"], ["regions.name"], name="fk_revisions_region"),
        sa.PrimaryKeyConstraint("region", "event_key", "catalog_revision", name="pk_revisions"),
        sqlite_with_rowid=False,
    )
    op.create_index("revisions_by_revision", "revisions", ["region", "catalog_revision"], unique=False)
    op.create_index("revisions_by_time", "revisions", ["region", "time_us"], unique=False)
    op.create_table(
        "forward_variables",
        sa.Column("fit_id", sa.BigInteger(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("checkpoint", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["fit_id"], ["fits.id"], name="fk_forward_variables_fit_id"),
        sa.PrimaryKeyConstraint("fit_id", "position", name="pk_forward_variables"),
        sqlite_with_rowid=False,
    )
