"""The machines of machines.yaml: anything that takes Qiskit circuits and gives counts.

machine -> translation (native gates) -> dispatch (batches, in a ledger) -> providers/
"""
