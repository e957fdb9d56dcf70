"""Say what a fit left out because its catalogue was too long."""

from app.models.completeness import MAX_EVENTS, completeness
from app.models.protocols import Fit, Training
from app.seismicity.times import iso


def cap_in_words(fit: Fit, training: Training) -> str | None:
    """None unless a cap shortened the fit's window, or the history that its forecasts read back."""
    since_days = fit.model.parameters().get("since_days")
    if since_days is None:
        return None
    complete, sentences = completeness(training), []
    magnitude = fit.diagnostics.get("completeness_magnitude", complete.magnitude)
    if complete.start_days > training.start_days:
        sentences.append(
            f"A fit takes at most {MAX_EVENTS:,} earthquakes, so this one uses the latest of "
            f"M{magnitude:g} or more, from {iso(complete.start_days)[:10]} instead of "
            f"{iso(training.start_days)[:10]}."
        )
    events = training.history.catalog.between(end_days=training.end_days).above(magnitude)
    read = len(events.between(since_days))
    if MAX_EVENTS <= read < len(events):
        sentences.append(
            f"Forecasts read back to {iso(since_days)[:10]}, and leave out the "
            f"{len(events) - read:,} earlier earthquakes of M{magnitude:g} or more."
        )
    return " ".join(sentences) or None
