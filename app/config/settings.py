"""Settings from `QUAKECAST_*` environment variables."""

from pathlib import Path
from typing import Annotated, Literal

from platformdirs import user_data_path
from pydantic import AfterValidator, Field, SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.errors import InvalidInput

_PREFIX = "QUAKECAST_"


def _http_url(url: str) -> str:
    if not url.startswith(("http://", "https://")) or not url.partition("//")[2].strip("/"):
        raise ValueError("must be a URL that starts with http:// or https://")
    return url


HttpUrl = Annotated[str, AfterValidator(_http_url)]


def _default_database() -> SecretStr:
    return SecretStr(f"sqlite:///{user_data_path('quakecast', appauthor=False) / 'quakecast.db'}")


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix=_PREFIX, env_ignore_empty=True, allow_inf_nan=False, frozen=True
    )

    database_url: SecretStr = Field(default_factory=_default_database)
    database_timeout_seconds: float = Field(30, ge=0.1, le=3600)
    config: Path | None = None
    preset: str = ""
    fdsn_url: HttpUrl = Field("https://earthquake.usgs.gov/fdsnws/event/1", repr=False)
    fdsn_timeout_seconds: float = Field(120, gt=0, le=3600)
    poll_seconds: float = Field(60, ge=0.1, le=1800)
    host: str = "127.0.0.1"
    port: int = Field(8000, ge=1, le=65535)
    public_url: HttpUrl | None = None
    cors_origins: str = "*"
    costly_per_minute: int = Field(1200, ge=1)
    memory_mb: int = Field(2000, ge=1)
    retrospective_years: float = Field(5, ge=0, le=50)
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @property
    def overdue_seconds(self) -> float:
        """After this long without a poll, answers say so."""
        return 3 * self.poll_seconds + self.database_timeout_seconds

    @property
    def stall_seconds(self) -> float:
        """After this long without progress, a leader gives way."""
        return self.overdue_seconds + self.fdsn_timeout_seconds

    @property
    def presets(self) -> list[str]:
        return self.preset.replace(",", " ").split()

    @property
    def chosen_fdsn_url(self) -> str | None:
        """The event service, if one was set. It then takes the place of each preset's own."""
        return self.fdsn_url if "fdsn_url" in self.model_fields_set else None


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        problems = (f"{_PREFIX}{str(e['loc'][0]).upper()}: {plain(e['msg'])}" for e in error.errors())
        raise InvalidInput("; ".join(problems) + ".") from None


def plain(message: str) -> str:
    """A Pydantic message without its framing."""
    message = message.removeprefix("Value error, ").rstrip(".")
    return "unknown key" if message.startswith("Extra inputs") else message[:1].lower() + message[1:]
