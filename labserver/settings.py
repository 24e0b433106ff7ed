"""Settings that come from the environment."""

from ipaddress import ip_address
from pathlib import Path

from platformdirs import user_data_path
from pydantic import Field
from pydantic_settings import BaseSettings, SettingsConfigDict


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="LABSERVER_", env_ignore_empty=True, frozen=True)

    lab: Path = Field(default_factory=lambda: user_data_path("labserver", appauthor=False) / "lab")
    """The lab folder. Left out, labserver/lab in your user data folder."""
    database_url: str | None = None
    """Left out, lab.db in the lab folder."""
    url: str | None = None
    """A server, for the commands and the Python client."""
    token: str | None = None
    """The token that they send."""
    dask_scheduler: str | None = None
    """The cluster for sweeps. Left out, a local one."""


def is_loopback(host: str) -> bool:
    """Whether a name or an address can only mean this machine."""
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
