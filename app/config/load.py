"""Read the configuration file."""

import base64
import logging
import os
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import ValidationError

from app.config.presets import PRESETS
from app.config.regions import DEMO, RegionConfig, region_config
from app.config.schema import ConfigFile, RegionTable, WebhookTable
from app.config.settings import plain
from app.errors import InvalidInput, UnknownName
from app.seismicity.history import Target

log = logging.getLogger(__name__)
_ADD_A_REGION = "Add a table such as [regions.italy], with a preset, a box or a polygon."


@dataclass(frozen=True)
class Webhook:
    name: str
    url: str = field(repr=False)
    key: bytes = field(repr=False)
    regions: tuple[str, ...]
    publications: bool
    threshold: float | None
    days: float
    target: Target
    advisories: bool = False


@dataclass(frozen=True)
class Config:
    regions: dict[str, RegionConfig]
    webhooks: dict[str, Webhook]


def load_config(path: Path | None, presets: Sequence[str] = (), chosen_fdsn_url: str | None = None) -> Config:
    """The file's regions, then each preset whose name the file does not use. With neither, `california`."""
    for name in presets:
        if name not in PRESETS:
            raise UnknownName("preset", name, PRESETS)
    try:
        file = ConfigFile.model_validate(_toml(path) if path else {})
        if file.regions == {} and not presets:
            raise InvalidInput(f"the table regions names no region. {_ADD_A_REGION}")
        if path and not (file.regions or file.webhooks or presets):
            log.warning("%s names no region, so the built-in california is used. %s", path, _ADD_A_REGION)
        tables = dict(file.regions or {})
        for name in presets or ([] if tables else ["california"]):
            tables.setdefault(name, RegionTable(preset=name))
        regions = {name: _region(name, table, chosen_fdsn_url) for name, table in tables.items()}
        return Config(
            regions, {name: _webhook(name, table, regions) for name, table in file.webhooks.items()}
        )
    except ValidationError as error:
        problem = "; ".join(f"{'.'.join(map(str, e['loc']))}: {plain(e['msg'])}" for e in error.errors())
    except OSError as error:
        problem = f"cannot be read ({error.strerror}); check QUAKECAST_CONFIG"
    except InvalidInput as error:
        problem = str(error).rstrip(".")
    raise InvalidInput(f"{path}: {problem}.")


def _toml(path: Path) -> dict[str, object]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise InvalidInput(f"not valid TOML in UTF-8: {error}") from None


def _region(name: str, table: RegionTable, chosen_fdsn_url: str | None) -> RegionConfig:
    if name == DEMO:
        raise InvalidInput(f"regions.{DEMO}: this name is kept for the simulated region")
    try:
        return region_config(name, table, chosen_fdsn_url)
    except InvalidInput as error:
        raise InvalidInput(f"regions.{name}.{error}") from None


def _webhook(name: str, table: WebhookTable, regions: dict[str, RegionConfig]) -> Webhook:
    secret = table.secret.get_secret_value() if table.secret else os.environ.get(table.secret_env or "")
    if not secret:
        cause = (
            f"secret_env: {table.secret_env} is not set"
            if table.secret_env
            else "secret: this key is required"
        )
        raise InvalidInput(f"webhooks.{name}.{cause}")
    try:
        key = base64.b64decode(secret[6:], validate=True) if secret.startswith("whsec_") else secret.encode()
    except ValueError:
        raise InvalidInput(f"webhooks.{name}.secret: what follows whsec_ must be base64") from None
    if unknown := set(table.regions or ()) - set(regions):
        raise InvalidInput(f"webhooks.{name}.regions: {min(unknown)!r} is none of {', '.join(regions)}")
    chosen = tuple(table.regions or regions)
    return Webhook(
        name,
        table.url,
        key,
        chosen,
        table.publications,
        table.threshold,
        table.days,
        table.target,
        table.advisories,
    )
