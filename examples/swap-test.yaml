# Training from sampled SWAP tests alone, as a quantum computer would do it (Beer et al., Note 4).
kind: train
name: SWAP-test training
seed: 1
backend: ideal
network: {layers: [2, 2], perceptron: unitary}
task: {kind: random_pairs, pairs: 8}
method: swap_test
shots: 500
epochs: 150
