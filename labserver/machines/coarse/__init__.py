"""The model of a network that training refits. Each machine has its own prior for it.

steps, pulses -> model -> prediction (states, derivatives)
"""
