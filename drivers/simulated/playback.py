"""Cuts what the AWGs play into shots: stretches of activity between rests."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import pairwise, repeat
from math import ceil
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from drivers.simulated.awg import Awg
from drivers.simulated.clips import Clip, Passage, PlayedStep, Program
from drivers.simulated.errors import NotSimulatedError
from drivers.simulated.parameters import CHANNELS, Chip, Marker, TriggeredAwg

Indices: TypeAlias = NDArray[np.intp]

TICK_NS = 0.4
DRIVE_SAMPLES_PER_TICK = 10
_LONGEST_SHOT = round(1e6 / TICK_NS)
_SHORTEST_TRIGGER = round(20 / TICK_NS)


class Burst(NamedTuple):
    """What a drive AWG plays in answer to one trigger."""

    trigger: int
    """The tick of that trigger."""
    steps: tuple[PlayedStep, ...]


class Shot(NamedTuple):
    control: PlayedStep
    bursts: tuple[Burst | None, ...]
    """For each drive AWG."""
    readout_trigger: int
    rest: int
    """The ticks of silence that follow its control step."""


class Performance(NamedTuple):
    shots: list[Shot]
    """Each distinct shot that triggers the digitiser."""
    order: Indices
    """For each trigger, the index of its shot."""
    duration_s: float


def perform(
    awgs: Mapping[str, Awg],
    chip: Chip,
    count: int,
    threshold_v: float,
    deaf_once: Sequence[str] = (),
) -> Performance:
    """Play until the digitiser, with this threshold, has had `count` triggers or no more come.

    The drive AWGs move on through their sequences. Those in `deaf_once` miss one trigger.
    """
    control = awgs[chip.control_awg]
    program = control.program()
    if program.opening and program.opening[0].waits:
        return Performance([], np.zeros(0, int), 0.0)
    for host, cabling in chip.more_control_awgs.items():
        program = _joined(program, awgs[host], cabling, is_deaf=host in deaf_once)
    steps, rests = _active_steps(program)
    readouts = [_trigger(step, chip.readout.trigger, threshold_v) for step in steps]
    is_read = np.array([tick is not None for tick in readouts], dtype=bool)
    opening, loop = (_order(passages, steps) for passages in program)
    lacking, in_loop = count - is_read[opening].sum(), is_read[loop].sum()
    turns = ceil(lacking / in_loop) if lacking > 0 and in_loop else 0
    played = np.concatenate([opening, np.tile(loop, turns)])
    if not is_read[played].any():
        return Performance([], played[:0], 0.0)
    _require(control.sample_rate_hz == 1e9 / TICK_NS, "a control AWG at 2.5 GS/s")

    # Shots are told apart by their control step, and then by each drive AWG's burst.
    shots = [Shot(s, (), t or 0, rest) for s, t, rest in zip(steps, readouts, rests, strict=True)]
    periods = np.array([shot.control.length + shot.rest for shot in shots])
    order, triggers_of = played, cache(lambda *edge: [_trigger(step, *edge) for step in steps])
    for host, drive in chip.drive_awgs.items():
        awg = awgs[host]
        ticks = triggers_of(drive.trigger, awg.trigger_threshold_v, _is_falling(awg))
        is_triggered = np.array([tick is not None for tick in ticks])[played]
        if host in deaf_once and is_triggered.any():
            is_triggered[np.flatnonzero(is_triggered)[is_triggered.sum() // 2]] = False
        answers, answered = _answers(awg, is_triggered)
        pairs, order = _distinct(order * len(answers) + answered)
        tick_of = dict(zip(steps, ticks, strict=True))
        shots = [
            _with_burst(shots[shot], tick_of[shots[shot].control], answers[answer])
            for shot, answer in (divmod(pair, len(answers)) for pair in pairs)
        ]
    read, order = _distinct(order[is_read[played]][:count])
    return Performance([shots[each] for each in read], order, periods[played].sum() * TICK_NS / 1e9)


def _joined(lead: Program, awg: Awg, cabling: TriggeredAwg, is_deaf: bool) -> Program:
    """The program with one more control AWG's channels, which a trigger in its first step starts.

    That AWG's own first step may be shorter, to make up for its delay. What it does not make up
    for is a lag. After that, each of its steps must be as long as the lead's.
    """
    own, passages = awg.program(), lead.opening + lead.loop
    if not passages:
        return lead
    start = passages[0].steps[0]
    trigger = _trigger(start, cabling.trigger, awg.trigger_threshold_v, _is_falling(awg))
    if is_deaf or trigger is None or not own.opening or awg.is_slave:
        return _with_clips(lead, repeat((None,) * CHANNELS))
    _require(awg.value("CLOC:SOUR") != "INT", "further control AWGs that are locked to 10 MHz")
    _require(
        own.opening[0].waits
        and awg.sample_rate_hz == 1e9 / TICK_NS
        and not any(own.opening[0].steps[0].clips)
        and _lengths(own)[1:] == _lengths(lead)[1:],
        "control AWGs that wait for one trigger, and then play steps of the same lengths",
    )
    steps = [step for passage in own.opening + own.loop for step in passage.steps]
    late = trigger + round(cabling.delay_ns / TICK_NS) + steps[0].length - start.length
    awg.current_step = (own.opening + own.loop)[-1].number
    lagged = (tuple(c and c._replace(late=late) for c in step.clips) for step in steps)
    return _with_clips(lead, lagged)


def _lengths(program: Program) -> list[tuple[int, int, int]]:
    passages = program.opening + program.loop
    return [(each.repeats, s.length, s.repeats) for each in passages for s in each.steps]


def _with_clips(program: Program, more: Iterator[tuple[Clip | None, ...]]) -> Program:
    def widened(passage: Passage) -> Passage:
        steps = (step._replace(clips=step.clips + next(more)) for step in passage.steps)
        return passage._replace(steps=tuple(steps))

    return Program(*(tuple(map(widened, passages)) for passages in program))


def _is_falling(awg: Awg) -> bool:
    return awg.value("TRIG:SLOP") == "NEG"


def _with_burst(shot: Shot, tick: int | None, steps: tuple[PlayedStep, ...]) -> Shot:
    burst = Burst(tick, steps) if steps and tick is not None else None
    return shot._replace(bursts=(*shot.bursts, burst))


def _distinct(values: Indices) -> tuple[list[int], Indices]:
    """np.unique with its inverse, several times faster for small whole numbers."""
    is_present = np.bincount(values) > 0
    return np.flatnonzero(is_present).tolist(), (np.cumsum(is_present) - 1).take(values)


def _active_steps(program: Program) -> tuple[dict[PlayedStep, int], list[int]]:
    """The control steps that are not silent, numbered; and the ticks of silence after each."""
    passages = program.opening + program.loop
    _require(not any(each.waits for each in passages), "a control AWG that waits for no trigger")
    steps = [step for passage in passages for step in passage.steps]
    rests = {}
    for step, after in pairwise([*steps, *steps[:1]]):
        if any(step.clips):
            _require(
                step.repeats == 1 and step.length <= _LONGEST_SHOT and not any(after.clips),
                "shots of one control step, each followed by a silent one",
            )
            rests[step] = after.length * after.repeats
    return {step: index for index, step in enumerate(rests)}, list(rests.values())


def _order(passages: Sequence[Passage], numbers: Mapping[PlayedStep, int]) -> Indices:
    parts = (
        np.tile(np.array([numbers[s] for s in each.steps if any(s.clips)], int), each.repeats)
        for each in passages
    )
    return np.concatenate([np.zeros(0, int), *parts])


def _answers(
    drive: Awg, is_triggered: NDArray[np.bool_]
) -> tuple[list[tuple[PlayedStep, ...]], Indices]:
    """What a drive AWG can play at a trigger, nothing first; and which of those each shot gets."""
    answered = np.zeros(len(is_triggered), int)
    opening, loop = drive.program()
    if not drive.running:
        return [()], answered
    passages = opening + loop
    _require(
        bool(loop) and passages[0].waits and loop[0].waits,
        "a drive AWG that loops and waits for triggers",
    )
    rate_hz = DRIVE_SAMPLES_PER_TICK * 1e9 / TICK_NS
    _require(drive.sample_rate_hz == rate_hz, "a drive AWG at 25 GS/s")
    starts = [index for index, passage in enumerate(passages) if passage.waits]
    answers: dict[tuple[PlayedStep, ...], int] = {(): 0}
    by_start = []
    for start, end in pairwise([*starts, len(passages)]):
        steps = tuple(step for each in passages[start:end] for step in each.steps * each.repeats)
        by_start.append(answers.setdefault(steps, len(answers)))
    triggers, first = int(is_triggered.sum()), starts.index(len(opening))
    looped = np.tile(np.arange(first, len(starts)), triggers // (len(starts) - first) + 1)
    places = np.concatenate([np.arange(first), looped])
    answered[is_triggered] = np.take(by_start, places[:triggers])
    drive.current_step = passages[starts[places[triggers]]].number
    return list(answers), answered


def _trigger(
    step: PlayedStep, wire: Marker, threshold_v: float, is_falling: bool = False
) -> int | None:
    clip = step.clip(wire.channel)
    return _edge(clip, wire.marker, threshold_v, is_falling) if clip else None


@lru_cache(maxsize=64)
def _edge(clip: Clip, marker: int, threshold_v: float, is_falling: bool) -> int | None:
    """The tick of a marker's pulse, if it crosses the threshold for long enough to be seen."""
    is_high = clip.marker_above(marker, threshold_v)
    edges = np.flatnonzero(np.diff(is_high, prepend=is_high[-1]))
    _require(len(edges) <= 2, "one trigger of each kind a shot")
    if len(edges) < 2 or edges[1] - edges[0] < _SHORTEST_TRIGGER:
        return None
    return int(edges[int(is_falling)])


def _require(condition: bool, what: str) -> None:
    if not condition:
        raise NotSimulatedError(f"the simulated chip needs {what}")
