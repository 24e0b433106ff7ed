# A task and an optimizer from plug-ins. Copy this folder into the lab first.
kind: train
name: a Bell pair
seed: 1
backend: ideal
network: {layers: [1, 2], depth: 2, perceptron: general}
task: {kind: entangle}
optimizer: {kind: momentum, learning_rate: 0.3}
epochs: 60
restarts: 8
