"""Settings: defaults, then `caudal.toml` in the home folder, then `CAUDAL_*` variables."""

import os
import re
import tomllib
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, SecretStr, ValidationError, field_validator

from caudal.errors import UsageError
from caudal.home import Home

_SERVICE_KEY = re.compile(r"(?P<service>\w+?)_(?P<key>url|token|window_days|pause_seconds)")


class ServiceSettings(BaseModel):
    """Overrides for one service, written as `<service>_<field>`. None keeps its default."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    url: str | None = Field(default=None, pattern=r"^https?://.+")
    token: SecretStr | None = None
    window_days: int | None = Field(default=None, ge=1)
    pause_seconds: float | None = Field(default=None, ge=0)


class BookSettings(BaseModel):
    """How the daily run values one book. `limits` are in pesos, on the whole book unhedged."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    hedge: tuple[str, ...] = ("ELM",)
    limits: dict[Literal["expected_cost", "cost_q95", "expected_shortfall"], float] = {}
    decimal: Literal[".", ","] | None = None


class Settings(BaseModel):
    """Every setting of one home, with its default."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    http_timeout_seconds: float = Field(60, gt=0)
    http_attempts: int = Field(4, ge=1)
    http_backoff_seconds: float = Field(1, ge=0)
    ca_bundle: str | None = None
    first_run_years: int = Field(5, ge=1)
    history_days: int = Field(360, ge=0)
    reread_days: int = Field(92, ge=1)
    lock_wait_seconds: float = Field(600, ge=0)
    prefect_host: str = "127.0.0.1"
    prefect_port: int = Field(4200, ge=1, le=65535)
    notification_block: str | None = None
    language: Literal["en", "es"] = "en"
    services: dict[str, ServiceSettings] = {}
    markets: dict[str, dict[str, Any]] = {}
    models: dict[str, dict[str, Any]] = {}
    books: dict[str, BookSettings] = {}

    @field_validator("models")
    @classmethod
    def _share_terms(cls, models: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
        """Terms of valuation that are set for jump-diffusion hold for outlook too, unless reset."""
        given, terms = (
            models.get("jump-diffusion", {}),
            ("risk_premium", "discount_rate", "confidence"),
        )
        shared = {name: given[name] for name in terms if name in given}
        return models | {"outlook": shared | models.get("outlook", {})} if shared else models

    def service(self, name: str) -> ServiceSettings:
        """The overrides for one service, which may be none."""
        return self.services.get(name, ServiceSettings())


def load_settings(home: Home) -> Settings:
    """The home's settings. An unknown or invalid one is a UsageError that names it."""
    values = _read_file(home) | _read_environment()
    services: dict[str, dict[str, Any]] = {}
    for name in list(values):
        if match := _SERVICE_KEY.fullmatch(name):
            services.setdefault(match["service"], {})[match["key"]] = values.pop(name)
    try:
        return Settings.model_validate(values | {"services": services})
    except ValidationError as error:
        raise UsageError(f"Bad setting: {explain(error)}") from None


def explain(error: ValidationError) -> str:
    """Name each bad field and its fault, but never its value, which may be a secret."""
    return "; ".join(
        f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}".removeprefix(": ")
        for fault in error.errors()
    )


def _read_file(home: Home) -> dict[str, Any]:
    try:
        return tomllib.loads(home.settings_file.read_text(encoding="utf-8-sig"))
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise UsageError(f"{home.settings_file} is not valid TOML: {error}") from None


def _read_environment() -> dict[str, str]:
    named = {
        name.removeprefix("CAUDAL_").lower(): value
        for name, value in os.environ.items()
        if name.startswith("CAUDAL_") and value
    }
    return {
        name: value
        for name, value in named.items()
        if name in Settings.model_fields or _SERVICE_KEY.fullmatch(name)
    }
