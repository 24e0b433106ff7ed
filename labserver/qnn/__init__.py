"""Networks, objectives, backpropagation and optimisers. No SQL, HTTP or instruments.

Everything is batched: parameters are (runs, P), and a layer's states are (runs, inputs, d, d).
"""
