from datetime import date
from typing import Annotated

from fastapi import APIRouter, Depends, Path, Query, Response

from app.api import examples
from app.api.parameters import Date, TheRegion, TheService
from app.api.problems import DOCUMENTED
from app.api.replies import file_reply, json_reply, returns
from app.api.schemas import RateMap
from app.errors import UnknownName
from app.exports.maps import SUFFIXES
from app.operations.publishing import archive
from app.operations.publishing.archive import Publication, Publications
from app.seismicity.times import parse_date

router = APIRouter(prefix="/v1/regions/{region}", tags=["Publications"])

_FORMATS = {suffix: format for format, suffix in SUFFIXES.items()}


async def _day(
    date: Annotated[str, Path(description="A date, or `latest`.", examples=["latest"])],
) -> date | None:
    return None if date == "latest" else parse_date(date)


Day = Annotated[date | None, Depends(_day)]


@router.get("/publications", **returns(Publications, examples.PUBLICATIONS))
def publications(
    service: TheService,
    config: TheRegion,
    start: Date | None = None,
    end: Date | None = None,
    limit: Annotated[int, Query(ge=1, le=archive.MAX_PAGE)] = 400,
) -> Response:
    """The archive, newest first."""
    return json_reply(archive.list_publications(service, config, start, end, limit))


@router.get("/publications/latest", **returns(Publication, examples.PUBLICATION))
def latest_publication(service: TheService, config: TheRegion) -> Response:
    """The newest publication."""
    return json_reply(archive.get_publication(service, config, None))


@router.get("/publications/{date}", **returns(Publication, examples.PUBLICATION))
def publication(service: TheService, config: TheRegion, day: Day) -> Response:
    """One day's forecasts, with links to its maps. It never changes."""
    return json_reply(archive.get_publication(service, config, day))


@router.get("/publications/{date}/maps/{file}", **returns(RateMap, examples.RATE_MAP, SUFFIXES))
def published_map(
    service: TheService,
    config: TheRegion,
    day: Day,
    file: Annotated[
        str, Path(description=f"A model's name and one of {', '.join(_FORMATS)}.", examples=["etas.json"])
    ],
) -> Response:
    """A published next-day map."""
    model, dot, ending = file.partition(".")
    if (format := _FORMATS.get(dot + ending or ".json")) is None:
        raise UnknownName("file ending", dot + ending, _FORMATS)
    answer = archive.published_map(service, config, day, model)
    return file_reply(answer.write(format), format, answer.header, model)


@router.get(
    "/feed.atom",
    response_class=Response,
    responses={200: {"content": {"application/atom+xml": {}}}} | DOCUMENTED,
)
def feed(service: TheService, config: TheRegion) -> Response:
    """The latest publications as an Atom feed."""
    return Response(archive.feed(service, config), media_type="application/atom+xml")
