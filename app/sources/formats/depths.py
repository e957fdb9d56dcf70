"""Telling metres from kilometres by the depths of a whole file."""

from statistics import median

from app.errors import InvalidInput
from app.sources.formats.reading import Reading

DEEPEST_KM = 800.0
"""No earthquake is known from below this depth."""
_STRAY_SHARE, _USUAL_KM = 0.05, 200.0
_PLACEHOLDERS = (999, 999.9, 9999, 99999)


def are_metres(reading: Reading) -> bool:
    """Whether depths that were read as km are metres. Raises if they are neither clearly so nor stray."""
    depths = [event.depth_km for event in reading.events if event.depth_km]
    depths += [depth for depth in reading.impossible_depths if abs(depth) <= DEEPEST_KM * 1000]
    if not depths:
        return False
    beyond = [depth for depth in depths if abs(depth) > DEEPEST_KM]
    rest = [depth for depth in depths if abs(depth) <= DEEPEST_KM]
    measured = [depth for depth in beyond if depth not in _PLACEHOLDERS]
    if len(measured) > max(len(depths) / 2, 1) and median(depths) > 0:
        return True
    rest_is_deep = bool(rest) and median(rest) > _USUAL_KM
    if (measured and rest_is_deep) or len(measured) > max(_STRAY_SHARE * len(depths), 1):
        raise InvalidInput(
            f"{len(measured):,} of {len(depths):,} depths, such as {measured[0]:g}, are impossible in km, "
            "so all may be in metres. Pass --depth-unit m, or --depth-unit km if those rows are just wrong."
        )
    if kept := [e.depth_km for e in reading.events if (e.depth_km or 0) > DEEPEST_KM]:
        reading.notes.append(f"The depth {kept[0]:g} was read as km. Pass --depth-unit m for metres.")
    elif rest_is_deep and len(rest) > 2:
        reading.notes.append(
            f"Most depths are over {_USUAL_KM:g} km. Pass --depth-unit m if they are metres."
        )
    return False


def doubt_metres(reading: Reading) -> None:
    """QuakeML prescribes metres, but some programs write kilometres into it."""
    depths = [event.depth_km for event in reading.events if event.depth_km]
    if len(depths) > 2 and max(depths) < DEEPEST_KM / 1000:
        reading.notes.append("Every depth is under 800 m. Pass --depth-unit km if the file gives kilometres.")
