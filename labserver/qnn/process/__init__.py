"""Variational process tomography, after Xue et al.: fit a circuit to a process's outputs.

A set of kets is (2^n, states), one in each column. Equation numbers are the paper's.
"""
