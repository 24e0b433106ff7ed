"""From a circuit to a timed schedule to samples, for one device and one calibration."""
