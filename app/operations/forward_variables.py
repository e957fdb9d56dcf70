"""Keep the stored forward variables level with the catalogue."""

from app.config.regions import RegionConfig
from app.models.hmm.model import Hmm
from app.operations.service import Service
from app.store import forward


def advance_forward_variables(service: Service, config: RegionConfig) -> None:
    """Readers check each checkpoint against the events, so one that is behind costs time and nothing else."""
    snapshot = service.snapshot(config)
    active = [service.load(snapshot, versions[-1]) for versions in snapshot.fits.values()]
    traces = {
        fit.stored.id: fit.model.trace(snapshot.history) for fit in active if isinstance(fit.model, Hmm)
    }
    if traces:
        with service.write(config) as connection:
            for fit_id, trace in traces.items():
                forward.save(connection, fit_id, trace)
