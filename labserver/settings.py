"""Settings that come from the environment."""

from ipaddress import ip_address
from pathlib import Path

from platformdirs import user_data_path
from pydantic import Field
from pydantic_settings import BaseSettings, SettingsConfigDict


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="LABSERVER_", env_ignore_empty=True, frozen=True)

    lab: Path = Field(default_factory=lambda: user_data_path("labserver", appauthor=False) / "lab")
    database_url: str | None = None
    url: str | None = None
    token: str | None = None
    dask_scheduler: str | None = None


def is_loopback(host: str) -> bool:
    """Whether a name or an address can only mean this machine."""
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
