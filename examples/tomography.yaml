# Fit a state to counts that were taken elsewhere. These are simulated: a noisy Bell pair.
kind: tomography
name: Simulated Bell pair
seed: 1
counts: {file: bell-counts.csv}
readout:                    # a row for each prepared state: 00, 01, 10, 11
  - [1902, 58, 39, 1]
  - [135, 1825, 3, 37]
  - [156, 5, 1786, 53]
  - [11, 150, 127, 1712]
target: [0.70710678, 0, 0, 0.70710678]
