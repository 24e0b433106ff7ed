# Train on a few of ten random pairs, and test on all ten (Beer et al.). Each seed draws its own
# unitary, pairs and starting network. The rate is the paper's epsilon / lambda = 0.1 / 1.5.
kind: sweep
name: Generalisation
job:
  kind: train
  backend: ideal
  network: {layers: [2, 2], perceptron: unitary}
  task: {kind: random_pairs, pairs: 10}
  method: paper
  optimizer: {kind: gradient, learning_rate: 0.0667}
  epochs: 1000
grid:
  task.train_on: [1, 2, 3, 4]
  seed: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20]
