manila: {qiskit: "qiskit_ibm_runtime.fake_provider:FakeManilaV2"}
