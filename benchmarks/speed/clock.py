"""Wall times. The sides of a comparison take turns, so that other load slows them alike."""

import time
from statistics import median


def timed(work):
    """(seconds, result)"""
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def median_s(work, repeats):
    return median(timed(work)[0] for _ in range(repeats))


def in_turns(sides, cases):
    """Give each case to every side in turn. Returns their seconds and results, by side."""
    seconds, results = {name: [] for name in sides}, {name: [] for name in sides}
    for case in cases:
        for name, work in sides.items():
            started = time.perf_counter()
            results[name].append(work(case))
            seconds[name].append(time.perf_counter() - started)
    return seconds, results
