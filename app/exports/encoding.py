"""JSON as Quakecast writes it."""

import orjson


def to_json(answer: object) -> bytes:
    """The one serialisation of routes, commands and files."""
    return orjson.dumps(answer, option=orjson.OPT_SERIALIZE_NUMPY)
