import time
from statistics import median


def timed(work):
    """(seconds, result)"""
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def median_s(work, repeats):
    return median(timed(work)[0] for _ in range(repeats))
