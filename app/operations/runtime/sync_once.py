"""`sync`: one round of what the scheduler does for a region's catalogue."""

import math
from contextlib import closing
from functools import partial

from app.config.regions import RegionConfig
from app.operations.catalog.ingest import Summary
from app.operations.catalog.sync import RECENT_DAYS, Sync, open_source
from app.operations.publishing.advisories import publish_advisories
from app.operations.runtime.polling import after_poll
from app.operations.service import Progress, Service, no_progress
from app.operations.status import doubts, troubles
from app.seismicity.times import iso


def sync_once(
    service: Service, config: RegionConfig, whole: bool = False, progress: Progress = no_progress
) -> Summary:
    """Backfill, poll, and reconcile the last 30 days or the `whole` history."""
    with closing(open_source(service, config)) as source:
        sync = Sync(service, config, source, progress, partial(after_poll, service, config))
        sync.run(ask_again=True)
        sync.reconcile(-math.inf if whole else service.now_days() - RECENT_DAYS, math.inf)
    publish_advisories(service, config, whole_backlog=True)
    after_poll(service, config)
    snapshot = service.snapshot(config)
    through, warnings = snapshot.history.through_days, [*troubles(service, snapshot), *doubts(snapshot)]
    return Summary(
        **vars(sync.tally),
        region=config.name,
        catalog_through=None if through is None else iso(through),
        warnings=warnings,
    )
