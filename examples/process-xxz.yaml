# Learn a circuit for a six-spin XXZ chain's evolution from 30 of its outputs.
kind: process_tomography
name: XXZ chain
seed: 1
process: {kind: xxz, qubits: 6, dt: 0.15}
ansatz: {kind: blocks, depth: 3}
training_states: 30
trials: 10
