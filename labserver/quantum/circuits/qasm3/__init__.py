"""OpenQASM 3 -> a Qiskit circuit. The language's reference parser reads it, and we give it meaning.

Qiskit's own importer (0.6) binds a gate's arguments in alphabetical order, takes roots on another
branch than the language does, and drops qubits from some slices.
"""
