"""Prometheus metrics. Those of regions come from the database; request counts are this process's own."""

import math
from collections import Counter
from collections.abc import Iterator

from prometheus_client import CollectorRegistry, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from app.operations.health import health
from app.operations.service import Service

_GAUGES = {
    "ready": "Whether the region serves forecasts",
    "stale": "Whether the catalogue is more than an hour old",
    "catalog_age_seconds": "Time since the catalogue was last whole; infinite before it ever was",
    "publication_age_seconds": "Time since the latest publication's forecast time; infinite before the first",
    "events": "Events in the catalogue",
    "poll_failing": "Whether the last poll failed",
    "poll_overdue": "Whether the polls of a region that had a scheduler have ceased to succeed",
}
_COUNTERS = {"polls": "Polls that succeeded", "poll_failures": "Polls and backfills that failed"}


class _Collector:
    def __init__(self, service: Service, replies: Counter[int]) -> None:
        self._service, self._replies = service, replies

    def collect(self) -> Iterator[Metric]:
        state = health(self._service)
        yield GaugeMetricFamily("quakecast_database_up", "Whether the database answers", state.database)
        yield GaugeMetricFamily(
            "quakecast_webhooks_waiting", "Undelivered messages", state.webhooks_waiting or 0
        )
        for name, text in (_GAUGES | _COUNTERS).items():
            family = (GaugeMetricFamily if name in _GAUGES else CounterMetricFamily)(
                f"quakecast_{name}", text, labels=["region"]
            )
            for region in state.regions:
                value = getattr(region, name)
                family.add_metric([region.name], math.inf if value is None else float(value))
            yield family
        failed = GaugeMetricFamily("quakecast_failed_fits", "Models whose last fit failed", labels=["region"])
        for region in state.regions:
            failed.add_metric([region.name], len(region.failed_fits))
        replies = CounterMetricFamily("quakecast_http_requests", "Requests under /v1", labels=["status"])
        for status, count in list(self._replies.items()):
            replies.add_metric([str(status)], count)
        yield from (failed, replies)
        kept = sum(map(self._service.caches.holds, self._service.regions))
        yield GaugeMetricFamily("quakecast_regions_in_memory", "Regions that this process holds", kept)


def registry_of(service: Service, replies: Counter[int]) -> CollectorRegistry:
    registry = CollectorRegistry()
    registry.register(_Collector(service, replies))
    ProcessCollector(registry=registry)
    return registry
