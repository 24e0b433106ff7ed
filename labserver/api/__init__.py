"""The REST API."""

from labserver.api.app import create_app

__all__ = ["create_app"]
