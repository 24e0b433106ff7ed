# Replace some of 100 training pairs by unrelated states, and test on the good ones (Beer et al.).
kind: sweep
name: Robustness to corrupted pairs
seed: 1
job:
  kind: train
  backend: ideal
  network: {layers: [2, 3, 2], perceptron: unitary}
  task: {kind: random_pairs, pairs: 100}
  method: paper
  optimizer: {kind: gradient, learning_rate: 0.1}
  epochs: 300
grid:
  task.corrupted: [0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100]
