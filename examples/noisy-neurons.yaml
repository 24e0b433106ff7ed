# A random Brownian circuit acts before and after every perceptron (Beer et al., Note 3).
kind: sweep
name: Noisy neurons
seed: 1
job:
  kind: train
  backend: noisy
  network: {layers: [2, 2], perceptron: unitary}
  task: {kind: random_pairs, pairs: 10}
  method: paper
  epochs: 200
grid:
  noise.neuron_strength: [0, 0.002, 0.005, 0.01, 0.02, 0.05]
