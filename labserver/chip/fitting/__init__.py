"""Models of measured data, for the calibration's routines and for the `fit` job.

A model finds its own starting values, whatever the units. It returns a `Fit`, with warnings if
the residuals are not noise, and raises `PoorFitError` if the data support no value at all.
"""
