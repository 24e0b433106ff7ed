"""The lab's rack as a machine, and the model of it that training refits.

pulses -> model -> prediction (states, derivatives); prior (the model, from the calibration)
"""
