"""Fits, as immutable versions."""

from dataclasses import asdict, dataclass, fields
from typing import Any

from sqlalchemy import Connection, func, insert, select

from app.store.tables import fits


@dataclass(frozen=True)
class StoredFit:
    """A fit without its parameters and diagnostics, which are large."""

    id: int
    model: str
    version: str
    fitted_days: float
    train_start_days: float
    train_end_days: float
    covered_days: float
    """How much of the training window the catalogue covered."""
    pinned: bool
    """Its window was chosen by hand, so the scheduler does not replace it."""
    catalog_revision: int
    event_count: int
    log_likelihood: float | None


def add(
    connection: Connection, region: str, signature: str, fit: StoredFit, parameters: Any, diagnostics: Any
) -> None:
    """Store a fit, which makes it the active one. Its `id` is assigned here."""
    values = {name: value for name, value in asdict(fit).items() if name != "id"}
    values |= {"region": region, "signature": signature, "parameters": parameters, "diagnostics": diagnostics}
    connection.execute(insert(fits).values(values))


def count(connection: Connection, region: str, model: str) -> int:
    return (
        connection.scalar(select(func.count()).select_from(fits).filter_by(region=region, model=model)) or 0
    )


def all_of(connection: Connection, region: str, signature: str) -> dict[str, tuple[StoredFit, ...]]:
    """Each model's fits, oldest first."""
    columns = (fits.c[field.name] for field in fields(StoredFit))
    query = select(*columns).where(fits.c.region == region, fits.c.signature == signature).order_by(fits.c.id)
    found: dict[str, list[StoredFit]] = {}
    for row in connection.execute(query):
        found.setdefault(row.model, []).append(StoredFit(*row))
    return {model: tuple(versions) for model, versions in found.items()}


def contents(connection: Connection, fit_id: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """A fit's parameters and diagnostics."""
    row = connection.execute(select(fits.c.parameters, fits.c.diagnostics).where(fits.c.id == fit_id)).one()
    return row.parameters, row.diagnostics
