"""Stored jobs -> files that other tools open."""
