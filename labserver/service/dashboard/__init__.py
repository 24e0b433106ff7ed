"""The dashboard. Its pages hold no data: their scripts ask the public API for all of it."""

from labserver.service.dashboard.pages import install

__all__ = ["install"]
