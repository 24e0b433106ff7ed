"""Routines that measure a calibration: circuits to play, a fit, a verdict.

They see the chip through the rack alone. `procedure` lists them in order.
"""
