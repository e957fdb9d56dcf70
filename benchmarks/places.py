"""`…/probability` and `…/shaking` at random places, in the server's CPU time, beside the last release."""

from datetime import UTC, datetime

from benchmarks.harness import Result, at_most, california_file
from benchmarks.load import load
from benchmarks.release import RELEASE, release_folder
from benchmarks.replayed import REGION, Served, fitted, random_places, serving

NOW = datetime(2019, 12, 28, 17, 30, tzinfo=UTC)
AT = "&at=2019-07-07"
COMMANDS = [
    ["import", california_file()],
    *(["fit", "--model", name] for name in ("hmm-2", "smoothed", "ensemble")),
]
SECONDS, CONNECTIONS = 8, 4


def run() -> list[Result]:
    release = release_folder()
    with serving(fitted(RELEASE, COMMANDS, release), NOW, release) as server:
        theirs = [_cost_ms(server, "probability", query) for query in ("", AT)]
    with serving(fitted("california", COMMANDS), NOW) as server:
        ours = [_cost_ms(server, "probability", query) for query in ("", AT)]
        shaking = _cost_ms(server, "shaking", "")
    jobs = "`…/probability` at random places", "The same with `at`, a day after Ridgecrest"
    return [
        *(
            Result(job, f"Release {RELEASE}", new, old, "ms", old / new, 20)
            for job, new, old in zip(jobs, ours, theirs, strict=True)
        ),
        at_most("`…/shaking` at random places", "`…/probability`", shaking, ours[0], "ms", 2),
    ]


def _cost_ms(server: Served, route: str, query: str) -> float:
    """Of one request, once the minute's first have been answered."""
    paths = (f"{REGION}/{route}?{place}{query}" for place in random_places())
    server.set_clock(NOW, 0)
    assert server.client.get(next(paths)).json()["model"] == "ensemble"
    load(server.port, paths, SECONDS / 2, CONNECTIONS)
    before = server.cpu_seconds()
    done = load(server.port, paths, SECONDS, CONNECTIONS)
    assert done.errors == 0, "some requests failed"
    return 1000 * (server.cpu_seconds() - before) / (done.per_second * SECONDS)
