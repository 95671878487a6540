"""Prefect's settings. They must be in the environment before Prefect is imported."""

import os

from caudal.home import Home

NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "GX_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}
LOGGERS = ("flows", "tasks", "warehouse", "caudal")


def prefect_environment(home: Home, api_url: str) -> dict[str, str]:
    """Variables that give the home a Prefect of its own, apart from any that the user has."""
    home.prefect.mkdir(parents=True, exist_ok=True)
    loopback = filter(None, [os.environ.get("NO_PROXY") or os.environ.get("no_proxy"), "127.0.0.1"])
    return (
        NO_TELEMETRY
        | dict.fromkeys(("NO_PROXY", "no_proxy"), ",".join(loopback))
        | {
            "CAUDAL_HOME": str(home.root),
            "PREFECT_HOME": str(home.prefect),
            "PREFECT_PROFILES_PATH": str(home.prefect / "profiles.toml"),
            "PREFECT_API_URL": api_url,
            "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "false",
            "PREFECT_UI_STATIC_DIRECTORY": str(home.prefect / "ui"),
            "PREFECT_LOGGING_EXTRA_LOGGERS": ",".join(LOGGERS),
            "PREFECT_LOGGING_TO_API_WHEN_MISSING_FLOW": "ignore",
        }
    )
