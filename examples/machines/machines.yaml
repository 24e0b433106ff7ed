# The machines that this lab's jobs can name in `backend`. Their qubits are q0, q1 and so on.

# A snapshot of IBM's 156-qubit Fez: its layout, gates and errors on one day, simulated here.
# It needs the extra: pip install "labserver[ibm]"
fez: {qiskit: "qiskit_ibm_runtime.fake_provider:FakeFez"}
# And of Miami, whose 120 qubits form a square lattice.
miami: {qiskit: "qiskit_ibm_runtime.fake_provider:FakeMiami"}

# A machine in IBM's cloud, through plugins/ibm_cloud.py. The key stays in the environment.
# cloud:
#   qiskit: "ibm_cloud:connect"
#   arguments: {name: ibm_fez, token: {env: IBM_API_KEY}, instance: {env: IBM_INSTANCE}}

# A stack of your own, as a function in plugins/ that takes circuits and returns their counts.
# bench:
#   function: "qibolab_stack:play"
#   arguments: {platform: my_chip}
#   qubits: 2
#   couplings: [[0, 1]]
#   gates: [rz, sx, cz]
