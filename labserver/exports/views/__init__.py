"""Stored jobs -> documents that are ready to draw."""
