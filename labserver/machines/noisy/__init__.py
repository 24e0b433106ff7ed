"""Density matrices under T1, T2 and ZZ, at gate level.

gates -> timeline (what acts when) -> program (linear maps on a register) -> states, gradients
"""
