"""Each random draw is keyed by the job's seed, its purpose, the run and the epoch."""

from enum import IntEnum


class Stream(IntEnum):
    START = 1
    EPOCH = 2
    TEST_STATES = 3
    SCORING = 4
    PAIRS = 5
    DRIFT = 6
    BATCHES = 7
    INPUTS = 8
