from typing import Annotated

from fastapi import APIRouter, Query, Response

from app.api import examples
from app.api.parameters import End, Magnitude, Start, TheRegion, TheService, Time
from app.api.replies import file_reply, json_reply, returns
from app.exports.hotspots import HotspotFormat
from app.operations.evaluation import studies
from app.operations.evaluation.scores import Scores, track_record
from app.operations.evaluation.studies import HotspotAnswer, HotspotRequest, WindowAnswer
from app.scoring.hotspot_results import HotspotMethod

router = APIRouter(prefix="/v1/regions/{region}", tags=["Verification"])


@router.get("/scores", **returns(Scores, examples.SCORES))
def scores(service: TheService, config: TheRegion) -> Response:
    """The track record of every model. On-time, late and retrospective forecasts are kept apart."""
    return json_reply(track_record(service, config))


@router.get("/hotspots", **returns(HotspotAnswer, formats=("geojson", "png")))
def hotspots(
    service: TheService,
    config: TheRegion,
    method: HotspotMethod = "pi",
    t0: Annotated[Time | None, Query(description="By default the catalogue's start.")] = None,
    t1: Annotated[Time | None, Query(description="By default eleven years before t2.")] = None,
    t2: Annotated[Time | None, Query(description="By default the catalogue's end.")] = None,
    min_magnitude: Magnitude = None,
    verify_until: Time | None = None,
    target_magnitude: Magnitude = None,
    hotspot_count: Annotated[int | None, Query(ge=1, le=500_000)] = None,
    format: HotspotFormat = "json",
) -> Response:
    """Long-term hotspots by pattern informatics or relative intensity (Holliday et al.)."""
    request = HotspotRequest(method, t0, t1, t2, min_magnitude, verify_until, target_magnitude, hotspot_count)
    answer = studies.hotspots(service, config, request)
    return file_reply(studies.write_hotspot_map(config, answer, format), format, vars(answer), method)


@router.get("/window", **returns(WindowAnswer))
def window(
    service: TheService,
    config: TheRegion,
    min_magnitude: Magnitude = None,
    start: Start = None,
    end: End = None,
) -> Response:
    """The window of recent activity that tells most about the next gap (Omi et al.)."""
    return json_reply(studies.best_window(service, config, min_magnitude, start, end))
