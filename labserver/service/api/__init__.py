"""The REST API."""

from labserver.service.api.app import create_app

__all__ = ["create_app"]
