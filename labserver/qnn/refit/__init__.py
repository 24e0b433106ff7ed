"""Training that refits a model of the chip to every state that it measures.

pulses -> model -> prediction (states, derivatives) -> fitting -> recovery, search -> trainer
"""
