"""Stored jobs -> files that other tools open."""

from labserver.jobs.exports.formats import FORMATS, Export, export

__all__ = ["FORMATS", "Export", "export"]
