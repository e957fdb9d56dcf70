from typing import Any

from fastapi import APIRouter, Response

from app.api import examples
from app.api.parameters import TheRegion, TheService
from app.api.replies import json_reply, returns
from app.operations.status import RegionInfo, Regions, describe_region, list_regions, region_outlines

router = APIRouter(prefix="/v1/regions", tags=["Regions"])


@router.get("", **returns(Regions, examples.REGIONS))
def regions(service: TheService) -> Response:
    """Every region, ready or not."""
    return json_reply(list_regions(service))


@router.get("/{region}", **returns(RegionInfo, examples.REGION))
def region(service: TheService, config: TheRegion) -> Response:
    """A region's state, zones and models."""
    return json_reply(describe_region(service, config))


@router.get("/{region}/outlines", **returns(dict[str, Any]))
def outlines(config: TheRegion) -> Response:
    """Land, lakes, coasts, borders and cities around the region, as GeoJSON."""
    return json_reply(region_outlines(config))
