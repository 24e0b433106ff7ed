# Measure everything, and make it the active calibration if every routine passes.
kind: calibrate
name: Full calibration
