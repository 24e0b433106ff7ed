"""Quantum neural networks and their training. No SQL, HTTP or instruments.

One loop (`training`) joins four parts, each of which has a table of its kinds: a network of
`perceptrons`, one of the `tasks`, one of the `methods`, and a `machine`.

Everything is batched: parameters are (runs, P), and a layer's states are (runs, inputs, d, d).
"""
