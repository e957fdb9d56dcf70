"""A description of the public Python interface, read from its signatures and type hints.

With a release's package first on the path, `python tests/release/python_interface.py` prints its record.
"""

import dataclasses
import inspect
from typing import get_args, get_type_hints

from app import notebook
from app.api.main import create_app


def describe():
    """Each name that a notebook can reach, as `fit().outlook().probability`, with its parameters or None."""
    found = {}
    for name in notebook.__all__:
        found[name] = None
        if inspect.isfunction(function := getattr(notebook, name)):
            found[name] = _parameters(function)
            _members(get_type_hints(function)["return"], f"{name}()", found, ())
    return found | {"create_app": _parameters(create_app)}


def _parameters(function):
    """As `name`, `name=default` or, for a keyword-only one, `*name=default`. Variadics are left out."""
    return [
        "*" * (each.kind is each.KEYWORD_ONLY)
        + each.name
        + ("" if each.default is each.empty else f"={each.default!r}")
        for each in inspect.signature(function).parameters.values()
        if each.name != "self" and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    ]


def _members(hint, path, found, parents):
    for argument in get_args(hint):
        _members(argument, path, found, parents)
    if not inspect.isclass(hint) or not hint.__module__.startswith("app.") or hint in parents:
        return
    if dataclasses.is_dataclass(hint):
        hints = get_type_hints(hint)
        for field in dataclasses.fields(hint):
            if not field.name.startswith("_"):
                found[f"{path}.{field.name}"] = None
                _members(hints[field.name], f"{path}.{field.name}", found, (*parents, hint))
    for name in dir(hint):
        member = inspect.getattr_static(hint, name)
        if name.startswith("_"):
            continue
        if inspect.isfunction(member):
            found[f"{path}.{name}"] = _parameters(member)
            if not dataclasses.is_dataclass(hint):
                returned = get_type_hints(member).get("return")
                _members(returned, f"{path}.{name}()", found, (*parents, hint))
        elif not isinstance(member, classmethod | staticmethod):
            found[f"{path}.{name}"] = None


if __name__ == "__main__":
    for name, parameters in sorted(describe().items()):
        print(name, *([] if parameters is None else ["(", *parameters, ")"]), sep="\t")  # noqa: T201
