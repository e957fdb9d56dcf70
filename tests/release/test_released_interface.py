"""Every released command, flag, route, parameter and documented reply field is still there."""

import math
from contextlib import closing
from copy import deepcopy

import pytest
import typer

from app.api.main import create_app
from app.cli.main import cli
from tests.support.world import make_service

LOWER, UPPER = ("minimum", "exclusiveMinimum"), ("maximum", "exclusiveMaximum", "maxLength", "maxItems")


def alternatives(schema, document):
    """The schema with its references followed, once for each branch of a union."""
    if "$ref" in schema:
        yield from alternatives(document["components"]["schemas"][schema["$ref"].split("/")[-1]], document)
    elif branches := schema.get("anyOf") or schema.get("oneOf"):
        for branch in branches:
            yield from alternatives(branch, document)
    else:
        yield schema


def shape(schema, document, path):
    """One line for each field, type and listed value that the schema allows."""
    for each in alternatives(schema, document):
        yield path
        if each.get("type") not in (None, "null"):
            yield f"{path}: {each['type']}"
        yield from (f"{path} may be {value}" for value in each.get("enum", ()))
        if "const" in each:
            yield f"{path} may be {each['const']}"
        for name, field in each.get("properties", {}).items():
            yield from shape(field, document, f"{path}.{name}")
        for key in ("items", "additionalProperties"):
            if isinstance(each.get(key), dict):
                yield from shape(each[key], document, f"{path}[]")


def parameters(document):
    return {
        f"{route}?{each['name']}": each
        for route, methods in document["paths"].items()
        for each in methods.get("get", {}).get("parameters", ())
    }


def promises(document):
    for route, methods in document["paths"].items():
        for method, operation in methods.items():
            yield f"{method} {route} is {operation['operationId']}"
            for status, reply in operation["responses"].items():
                for media, content in reply.get("content", {}).items():
                    yield from shape(content.get("schema", {}), document, f"{route} {status} {media} ")
    for name, parameter in parameters(document).items():
        yield from shape(parameter["schema"], document, name)
        if "default" in parameter["schema"]:
            yield f"{name} is {parameter['schema']['default']} by default"


def bounds(parameter, document):
    branches = list(alternatives(parameter["schema"], document))
    lowest = min((each[key] for each in branches for key in LOWER if key in each), default=-math.inf)
    return lowest, max((each[key] for each in branches for key in UPPER if key in each), default=math.inf)


def breaks(old, new):
    """What a program written against the OpenAPI document `old` would miss in `new`."""
    found, before = sorted(set(promises(old)) - set(promises(new))), parameters(old)
    for name, now in parameters(new).items():
        if name.split("?")[0] in old["paths"] and now["required"] > before.get(name, {}).get(
            "required", False
        ):
            found.append(f"{name} has become required")
        if name in before:
            (low, high), (new_low, new_high) = bounds(before[name], old), bounds(now, new)
            if new_low > low or new_high < high:
                found.append(f"{name} has a narrower range")
    return found


def test_every_command_keeps_its_flags(release):
    commands = typer.main.get_command(cli).commands
    present = {
        (name, flag)
        for name, command in commands.items()
        for option in command.params
        for flag in ("--help", *option.opts, *option.secondary_opts)
    }
    assert {(name, flag) for name, flags in release.flags.items() for flag in flags} - present == set()


def test_every_route_keeps_its_parameters_and_fields(release, tmp_path):
    with closing(make_service(tmp_path)) as service:
        assert breaks(release.openapi, create_app(service).openapi()) == []


def query(document):
    return document["paths"]["/v1/regions/{region}/rate-map"]["get"]["parameters"]


def horizon(document):
    return document["components"]["schemas"]["Horizon"]["properties"]


CHANGES = {
    "route removed": (True, lambda api: api["paths"].pop("/readyz")),
    "parameter removed": (True, lambda api: query(api).pop()),
    "parameter required": (True, lambda api: query(api)[-1].update(required=True)),
    "range narrowed": (True, lambda api: query(api)[1]["schema"].update(maximum=30)),
    "default changed": (True, lambda api: query(api)[1]["schema"].update(default=7)),
    "format removed": (True, lambda api: query(api)[-2]["schema"]["enum"].pop()),
    "field removed": (True, lambda api: horizon(api).pop("usual_probability")),
    "field added": (False, lambda api: horizon(api).update(more={"type": "number"})),
    "range widened": (False, lambda api: query(api)[1]["schema"].update(maximum=9999)),
    "parameter added": (False, lambda api: query(api).append(query(api)[-1] | {"name": "more"})),
}


@pytest.mark.parametrize("change", CHANGES)
def test_the_comparison_allows_additions_and_catches_losses(release, change):
    (breaking, apply), changed = CHANGES[change], deepcopy(release.openapi)
    apply(changed)
    assert bool(breaks(release.openapi, changed)) == breaking
