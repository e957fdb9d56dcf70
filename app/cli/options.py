"""The options that several commands share, and their parsing."""

import math
from datetime import date, datetime
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from app.errors import InvalidInput
from app.seismicity.times import parse_date, parse_time

if TYPE_CHECKING:
    from app.config.regions import RegionConfig
    from app.operations.service import Service


def _parsed(parse: Any, metavar: str, text: str, *names: str) -> Any:
    def parser(value: Any) -> Any:
        try:
            return parse(value)
        except InvalidInput as error:
            raise typer.BadParameter(str(error)) from None

    return typer.Option(*names, parser=parser, metavar=metavar, help=text)


def time_option(text: str, *names: str) -> Any:
    return _parsed(parse_time, "TIME", text, *names)


def number_option(text: str) -> Any:
    return _parsed(_number, "NUMBER", text)


def _number(text: str) -> float:
    try:
        if math.isfinite(number := float(text)):
            return number
    except ValueError:
        pass
    raise InvalidInput(f"{text!r} is not a finite number.")


def horizons(values: list[str] | None) -> list[float] | None:
    return [_number(part) for value in values for part in value.split(",")] if values else None


Region = Annotated[str | None, typer.Option(help="Needed when there is more than one.")]
Json = Annotated[bool, typer.Option("--json", help="Print the answer as JSON, and nothing else.")]
Model = Annotated[str | None, typer.Option(help="A name, or best; by default the region's.")]
At = Annotated[datetime | None, time_option("The forecast time; by default now.")]
Start = Annotated[datetime | None, time_option("Included. A bare date is midnight UTC.")]
End = Annotated[datetime | None, time_option("Not included.")]
Day = Annotated[date | None, _parsed(parse_date, "DATE", "By default the latest.", "--date")]
Horizons = Annotated[list[str] | None, typer.Option(metavar="1,5,10", help="Horizons in days.")]
Days = Annotated[float, number_option("The horizon in days.")]
MinMagnitude = Annotated[float | None, number_option("The smallest magnitude.")]
Target = Annotated[Literal["mainshocks", "all"] | None, typer.Option(help="By default the model's own.")]

DateOrder = Annotated[
    Literal["day-first", "month-first", "year-first"] | None, typer.Option(help="How to read 01/02/03.")
]
Century = Annotated[int | None, typer.Option(help="Two-digit years fall in the hundred years from this one.")]
Encoding = Annotated[str | None, typer.Option(help="Such as cp1252; by default it is detected.")]
UtcOffset = Annotated[str | None, typer.Option(help="For times that state none: +09:00 or Asia/Tokyo.")]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        metavar="ROLE=COLUMN,...",
        help="Columns by header or position, as in magnitude=Size,depth=5. "
        "Or all in order, as in date,time,-,lon,lat,mag,depth.",
    ),
]
DepthUnit = Annotated[Literal["km", "m"] | None, typer.Option(help="By default it is detected.")]
SkipBadRows = Annotated[
    bool, typer.Option("--skip-bad-rows", help="Leave out unreadable rows, and list them.")
]


def joined(values: list[str] | None) -> str | None:
    return ",".join(values) if values else None


def open_service() -> "Service":
    from app.operations.runtime.logs import start_logging
    from app.operations.service import Service

    service = Service()
    start_logging("debug" if service.settings.log_level == "debug" else "warning")
    return service


def open_region(name: str | None) -> tuple["Service", "RegionConfig"]:
    service = open_service()
    return service, service.region(name)
