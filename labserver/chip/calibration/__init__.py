"""Routines that measure a calibration. Each is an acquisition and a fit.

The acquisition sees the chip through the rack alone, and fills a `Dataset`. The fit is a pure
function of that and the `Setup`, so it can be repeated on stored data. An acquisition that must
adapt to what it finds calls stages of its fit as it goes. `procedure` lists the routines in order.
"""
