"""What the answers of every operation share. Times are ISO 8601 text in UTC."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from app.seismicity.catalog import Catalog
from app.seismicity.times import iso


class Answer:
    """Lets the docstring under each field reach the OpenAPI document."""

    __pydantic_config__ = {"use_attribute_docstrings": True}  # noqa: RUF012


@dataclass(frozen=True)
class Earthquake(Answer):
    id: str
    time: str
    latitude: float
    longitude: float
    depth_km: float | None
    magnitude: float
    mainshock: bool


def earthquakes(catalog: Catalog, mainshock: Sequence[bool]) -> list[Earthquake]:
    rows = zip(*(column.tolist() for column in catalog.columns), mainshock, strict=True)
    return [
        Earthquake(
            name, iso(time), latitude, longitude, None if math.isnan(depth) else depth, magnitude, label
        )
        for time, latitude, longitude, depth, magnitude, name, label in rows
    ]
