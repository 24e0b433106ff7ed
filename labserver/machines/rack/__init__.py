"""The lab's rack as a machine, and what its calibration says of a network."""
