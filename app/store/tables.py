"""The tables. Times ending in `_us` are microseconds since 1970; those ending in `_days` are days."""

import zlib
from typing import Any

import orjson
from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Date,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
)

metadata = MetaData(
    naming_convention={"pk": "pk_%(table_name)s", "fk": "fk_%(table_name)s_%(column_0_name)s"}
)

_Serial = BigInteger().with_variant(Integer, "sqlite")


class Packed(TypeDecorator[Any]):
    """JSON, compressed with zlib. Floats come back exactly."""

    impl = LargeBinary
    cache_ok = True

    def process_bind_param(self, value: Any, dialect: Any) -> bytes:
        return zlib.compress(orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY))

    def process_result_value(self, value: Any, dialect: Any) -> Any:
        return None if value is None else orjson.loads(zlib.decompress(value))


def _column(name: str, kind: Any, nullable: bool = False, primary_key: bool = False) -> Column[Any]:
    return Column(name, kind, nullable=nullable, primary_key=primary_key)


def _region(**options: Any) -> Column[str]:
    return Column("region", Text, ForeignKey("regions.name"), nullable=False, **options)


regions = Table(
    "regions",
    metadata,
    _column("name", Text, primary_key=True),
    _column("catalog_revision", BigInteger),  # rises with each transaction that changes an event
    _column("stamp", BigInteger),  # rises with each transaction that changes anything
)

# Append-only. An event is the rows that share `event_key`, and its present version is the last of them.
revisions = Table(
    "revisions",
    metadata,
    _region(primary_key=True),
    _column("event_key", BigInteger, primary_key=True),
    _column("catalog_revision", BigInteger, primary_key=True),
    _column("event_id", Text),
    _column("time_us", BigInteger),
    _column("latitude", Double),
    _column("longitude", Double),
    _column("depth_km", Double, nullable=True),
    _column("magnitude", Double),
    _column("removed", Text, nullable=True),  # why the event left the catalogue
    _column("from_service", Boolean),
    _column("updated_us", BigInteger, nullable=True),  # as the source states it
    _column("known_us", BigInteger),
    _column("recorded_us", BigInteger),
    Index("revisions_by_time", "region", "time_us"),
    Index("revisions_by_revision", "region", "catalog_revision"),
    sqlite_with_rowid=False,
)

aliases = Table(
    "aliases",
    metadata,
    _region(primary_key=True),
    _column("alias", Text, primary_key=True),
    _column("event_key", BigInteger),
    sqlite_with_rowid=False,
)

coverage = Table(
    "coverage",
    metadata,
    _column("id", _Serial, primary_key=True),
    _region(),
    _column("footprint", Text),
    _column("start_days", Double),
    _column("end_days", Double),
    _column("min_magnitude", Double),
    _column("recorded_days", Double),
)

# Where each part of `coverage` came from, and why a period is not in it. See `store.coverage.Claim`.
coverage_origins = Table(
    "coverage_origins",
    metadata,
    _region(primary_key=True),
    _column("footprint", Text, primary_key=True),
    _column("origin", Text, primary_key=True),
    _column("source", Text, primary_key=True),
    _column("whole_region", Boolean, primary_key=True),
    _column("min_magnitude", Double, primary_key=True),
    _column("start_days", Double, primary_key=True),
    _column("end_days", Double),
    _column("recorded_days", Double),
)

# Immutable. A model's active fit is its last one.
fits = Table(
    "fits",
    metadata,
    _column("id", _Serial, primary_key=True),
    _region(),
    _column("model", Text),
    _column("version", Text),
    _column("signature", Text),
    _column("fitted_days", Double),
    _column("train_start_days", Double),
    _column("train_end_days", Double),
    _column("covered_days", Double),
    _column("pinned", Boolean),
    _column("catalog_revision", BigInteger),
    _column("event_count", Integer),
    _column("log_likelihood", Double, nullable=True),
    _column("diagnostics", Packed),
    _column("parameters", Packed),
    Index("fits_by_model", "region", "model"),
)

forward_variables = Table(
    "forward_variables",
    metadata,
    Column("fit_id", BigInteger, ForeignKey("fits.id"), primary_key=True),
    _column("position", Integer, primary_key=True),
    _column("checksum", BigInteger),  # of the observations up to and including this one
    _column(
        "checkpoint", LargeBinary
    ),  # little-endian doubles: time, mark, unobserved days, then the weights
    sqlite_with_rowid=False,
)

# Immutable.
publications = Table(
    "publications",
    metadata,
    _region(primary_key=True),
    _column("date", Date, primary_key=True),
    _column("at_days", Double),
    _column("issued_days", Double),
    _column("status", Text),
    _column("catalog_revision", BigInteger),
    _column("content_hash", Text),
    _column("content", Packed),
)

# Immutable. `digest` repeats the few numbers of `content` that lists and scores need.
advisories = Table(
    "advisories",
    metadata,
    _region(primary_key=True),
    _column("event_key", BigInteger, primary_key=True),
    _column("version", Integer, primary_key=True),
    _column("origin_days", Double),
    _column("at_days", Double),
    _column("content_hash", Text),
    _column("digest", Packed),
    _column("content", Packed),
    Index("advisories_by_origin", "region", "origin_days"),
    Index("advisories_by_issue", "region", "at_days"),
)

# The per-cell arrays of published maps, named by their hash, so that an unchanging one is kept once.
arrays = Table("arrays", metadata, _column("hash", Text, primary_key=True), _column("data", LargeBinary))

# Working state and derived results, each replaced whole.
documents = Table(
    "documents",
    metadata,
    _region(primary_key=True),
    _column("name", Text, primary_key=True),
    _column("content", Packed),
)

outbox = Table(
    "outbox",
    metadata,
    _column("webhook", Text, primary_key=True),
    _column("id", Text, primary_key=True),
    _column("body", Text),
    _column("created_days", Double),
    _column("attempts", Integer),
    _column("due_days", Double, nullable=True),  # null once delivered or given up
    _column("outcome", Text, nullable=True),
    Index("outbox_by_due", "due_days"),
)
