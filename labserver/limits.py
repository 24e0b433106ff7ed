"""The largest job that is accepted. docs/jobs.md and docs/service.md list these."""

BODY_BYTES = 16 * 2**20
YAML_BYTES = 2**20
"""The largest body that is not JSON: YAML is a thousand times slower to read."""
QUEUE_LENGTH = 10_000
"""The most jobs that are queued, running or paused."""
ID = 2**31 - 1
"""The largest id of a job, a calibration or an epoch: the largest of PostgreSQL's integers."""
NAME_CHARACTERS = 200
TAGS, TAG_CHARACTERS = 20, 50
COMMENT_CHARACTERS = 10_000
PRIORITY = 1000
SEED = 2**53 - 1
"""The largest whole number that every JSON reader keeps exact."""
MAGNITUDE = 1e9
"""The largest angle, coefficient or matrix element."""

EPOCHS = 100_000
RESTARTS = 10_000
SHOTS = 10_000_000
INPUTS = 1000
MIXTURE = 64
"""The most circuits in one mixed state."""
OBSERVABLES = 1000
TEST_STATES = 10_000
LAYERS = 100
DEPTH = 100
WIDTH = 6
"""The most qubits in a matrix, and so in a layer that is handled whole."""
LAYER_QUBITS = 1000
TERM_QUBITS = 4
"""The most qubits that one term of a wider layer's loss acts on."""
EDGES = 10_000
"""The most that a job lists for one layer."""
PERCEPTRONS = 50_000
"""The most two-qubit gates in a network."""
NETWORK_GATES = 300_000
PERCEPTRON_ANGLES = 64
PERCEPTRON_CHARACTERS = 10_000
GATES = 10_000
FIT_POINTS = 50_000
MEASURED_MAGNITUDE = 1e30
"""The largest number in the data of a `fit`, which may be in any unit."""
MEASURED_QUBITS = 10
MACHINES, MACHINE_QUBITS = 50, 2000
TOMOGRAPHY_QUBITS = 4
DECLARED_BITS = 1000
"""The most qubits, and the most classical bits, that an OpenQASM program may declare."""
QASM_CHARACTERS = 1_000_000
IQ_POINTS = 1_000_000
"""Shots times measured qubits, in all of one job."""
STORED_NUMBERS = 2_000_000_000
"""The most numbers in all the epochs of one job."""
MEMORY_BYTES = 2_000_000_000
"""The most memory that one job may need, with the process that runs it."""
