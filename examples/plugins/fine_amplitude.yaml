# A calibration routine from a plug-in. Copy this folder into the lab first.
kind: calibrate
name: fine amplitude
seed: 1
qubits: [Q1]
routines: [{kind: fine_amplitude, pulses: 12}, benchmarking]
