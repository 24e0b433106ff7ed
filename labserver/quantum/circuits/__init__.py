"""Circuits to and from OpenQASM and Qiskit. Only the modules that need Qiskit import it."""
