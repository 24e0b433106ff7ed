"""A lab: a folder with the device, station and calibration files, and the database."""

from labserver.lab.folder import Lab, create_lab

__all__ = ["Lab", "create_lab"]
