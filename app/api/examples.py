"""Examples for the OpenAPI document. They show the shape of an answer; the numbers are illustrative."""

from typing import Any

from app.api.schemas import RateMap, ShakingMap
from app.models.outlook import State
from app.models.shaking.intensity import EQUATION
from app.operations.answers import Earthquake
from app.operations.catalog.events import EventPage, RegionEarthquake
from app.operations.evaluation.records import ModelScores, Record
from app.operations.evaluation.scores import Scores
from app.operations.forecasting import answers
from app.operations.forecasting.models import DecodedGap, ModelInfo, Models, StateHistory
from app.operations.publishing.archive import Publication, PublicationEntry, Publications, PublishedMap
from app.operations.shaking.answers import Shaking, ShakingLevel
from app.operations.shaking.wording import NO_SITE_TERM
from app.operations.status import CoveredPeriod, RegionInfo, Regions
from app.seismicity.region import Box

_AT, _VERSION = "2019-07-05T00:00:00Z", "1-5d41402a"
_HEADER: dict[str, Any] = vars(
    answers.Header(
        "california", "hmm-east-west", _VERSION, _AT, "mainshocks", 3.95, _AT, False, False, False, ()
    )
)
_MAP_HEADER: dict[str, Any] = _HEADER | {"model": "etas", "target": "all"}
_EVENT = Earthquake("ci38443183", "2019-07-04T17:33:49Z", 35.705, -117.504, 10.5, 6.4, True)
_STATES = State(2.2, 0.1, "east"), State(19.5, 0.9, "east")
_WAIT = answers.WaitingTime(17.8, 370.0, {"0.025": 0.3, "0.5": 11.5, "0.975": 70.0})
_DAY = (answers.DayChance(1, 0.06),)
_LINK = "/v1/regions/california/publications/2019-07-05"

FORECAST = answers.Forecast(
    **_HEADER,
    last_event=_EVENT,
    elapsed_days=0.27,
    states=_STATES,
    horizons=(
        answers.Horizon(
            1,
            0.06,
            0.063,
            None,
            0.057,
            0.056,
            (answers.ZoneChances("east", None, 0.035, 0.034, 0.037, 0.03),),
            (),
        ),
    ),
    waiting_time=_WAIT,
    all_earthquakes=answers.AllEarthquakes(
        "etas", _VERSION, "all", False, (answers.Chances(1, 0.97, 5.1, (0, 17), 0.16, 0.08),)
    ),
    summary="California: the chance of a new mainshock of magnitude 4 or more in the next 24 hours is 6% "
    "(usually 6%). With aftershocks counted, it is 97% (usually 8%).",
)
WAITING = answers.WaitingAnswer(
    **_HEADER,
    **vars(_WAIT),
    elapsed_days=0.27,
    curve=(answers.WaitPoint(0.27, 17.8), answers.WaitPoint(10, 19.4)),
)
HISTORY = answers.ForecastHistory(
    *("california", "hmm-2", "mainshocks", 3.95, False, _AT, "2019-07-06T00:00:00Z", _DAY, _DAY),
    points=(answers.HistoryPoint(_AT, _DAY, _STATES, _VERSION, False, False),),
)
RATE_MAP = RateMap(
    **_MAP_HEADER,
    days=1,
    details={},
    total=0.5,
    cell_degrees=0.1,
    magnitude_edges=[3.95, 4.05],
    magnitude_rates=[0.28, 0.22],
    longitude=[-117.6, -117.6],
    latitude=[35.6, 35.7],
    rates=[0.3, 0.2],
)
PROBABILITY = answers.PlaceProbability(
    **_MAP_HEADER,
    latitude=34.05,
    longitude=-118.25,
    radius_km=50,
    days=1,
    share_in_region=1,
    probability=0.0025,
    expected_count=0.003,
    count_range=(0, 0),
    baseline_probability=0.002,
    ratio=1.25,
    summary="The chance of an earthquake of magnitude 4 or more within 50 km of this place in the next "
    "24 hours is 1 in 400 (usually 1 in 500).",
)
_SHAKING_HEADER: dict[str, Any] = _MAP_HEADER | {
    "min_magnitude": 2.95,
    "days": 1,
    "equation": EQUATION,
    "sequences": (),
    "limits": (NO_SITE_TERM,),
}
SHAKING = Shaking(
    **_SHAKING_HEADER,
    latitude=34.05,
    longitude=-118.25,
    levels=(ShakingLevel(4, 0.006, 0.005, 0.004), ShakingLevel(6, 0.00022, 0.0002, 0.00016)),
    summary="At this place in the next 24 hours, the chance of felt shaking (intensity IV or more) is 1 in "
    "200 (usually 1 in 250), and of damaging shaking (VI or more) 1 in 5,000 (usually 1 in 6,200). "
    + NO_SITE_TERM,
)
SHAKING_MAP = ShakingMap(
    **_SHAKING_HEADER,
    intensity=6,
    cell_degrees=0.1,
    highest=0.03,
    longitude=[-117.6, -117.6],
    latitude=[35.6, 35.7],
    probabilities=[0.03, 0.02],
)
EVENTS = EventPage("california", False, _AT, False, 1.0, [_EVENT], None)
EVENT = RegionEarthquake(**vars(_EVENT), region="california", simulated=False)
MODEL = ModelInfo(
    *(
        "hmm-2",
        "The region switches between a busy and a quiet state.",
        ("when",),
        "mainshocks",
        3660,
        False,
        None,
    ),
    version=_VERSION,
    train_start="1932-02-01T00:00:00Z",
    train_end="1964-08-01T00:00:00Z",
    log_likelihood=-2467.1,
    converged=True,
    parameters={"means_days": [2.6, 19.4], "transition": [[0.65, 0.35], [0.01, 0.99]], "initial": [0, 1]},
)
MODELS = Models("california", False, (MODEL,))
STATES = StateHistory(
    "california",
    "hmm-2",
    _VERSION,
    "mainshocks",
    False,
    [2.6, 19.4],
    (DecodedGap(_EVENT.id, _EVENT.time, 1, [0.1, 0.9]),),
)
_ENTRY = PublicationEntry("2019-07-05", _AT, "2019-07-05T00:01:10Z", "on_time", 5120, "9f86d081…", _LINK)
PUBLICATIONS = Publications("california", False, (_ENTRY,), None)
PUBLICATION = Publication(
    **vars(_ENTRY),
    region="california",
    simulated=False,
    summary=FORECAST.summary,
    forecasts=[FORECAST],
    maps=(PublishedMap("etas", _VERSION, False, 5.1, {"csep": f"{_LINK}/maps/etas.dat"}),),
    missing={},
)
SCORES = Scores(
    "california",
    False,
    True,
    "etas",
    [Record("on_time", "publications", False, None, None, _AT, [ModelScores("etas", None, None)])],
)
REGION = RegionInfo(
    name="california",
    title="California",
    ready=True,
    reason=None,
    simulated=False,
    stale=False,
    catalog_through=_AT,
    catalog_revision=5120,
    event_count=36_000,
    coverage=(CoveredPeriod("1932-01-01T00:00:00Z", _AT),),
    backfill=None,
    warnings=(),
    min_magnitude=3.95,
    catalog_min_magnitude=2.5,
    max_depth_km=30,
    foreshock_fraction=1,
    cell_degrees=0.1,
    cell_count=7682,
    bounds=Box(31.5, 43, -125.4, -113.1),
    outline=((-125.2, 43), (-119, 43), (-117.1, 31.5)),
    zones=(),
    publish_at="00:00",
    models=("poisson", "hmm-2", "hmm-quadrants", "etas"),
    default_model="hmm-2",
    default_map_model="hmm-quadrants",
    best_model="etas",
)
REGIONS = Regions((REGION,))
