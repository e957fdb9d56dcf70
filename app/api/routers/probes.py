from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from app.api.parameters import TheService
from app.api.problems import DOCUMENTED, problem
from app.api.replies import json_reply
from app.operations.health import Health, health

router = APIRouter(tags=["Probes"])


@router.get("/healthz", response_model=dict[str, str], responses={503: DOCUMENTED[503]})
async def liveness(request: Request) -> Response | dict[str, str]:
    """The process answers, and no task of its scheduler is stuck."""
    if (scheduler := request.app.state.scheduler) and (stuck := scheduler.stuck()):
        return problem(503, f"Stuck beyond every deadline: {', '.join(stuck)}. Restart this process.")
    return {"status": "ok"}


@router.get("/readyz", response_model=Health, responses={503: DOCUMENTED[503]})
def readiness(service: TheService) -> Response:
    """At least one region can be served, if only from memory or as the demo."""
    state = health(service)
    if any(region.ready for region in state.regions):
        return json_reply(state)
    return problem(
        503, " ".join(region.reason or "" for region in state.regions) or "The database is unavailable."
    )


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
def metrics(request: Request) -> Response:
    """For Prometheus."""
    return Response(generate_latest(request.app.state.metrics), media_type=CONTENT_TYPE_LATEST)
