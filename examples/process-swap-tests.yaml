# Xue et al.'s circuit on two qubits, with every overlap estimated from SWAP tests.
kind: process_tomography
name: XXZ pair from SWAP tests
seed: 1
process: {kind: xxz, qubits: 2, dt: 0.15}
ansatz: {kind: paper, depth: 3, global_phase: true}
training_states: 8
trials: 3
shots: 10000
