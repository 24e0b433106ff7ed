"""The Python client of the REST API. It loads nothing that talks to instruments."""

from labserver.service.client.client import Client

__all__ = ["Client"]
