"""What an acquisition's reference records prove, and the correction that they give.

A reference record reads out qubits that are all in |0>. It should therefore land on the centre
that each discriminator has for |0>, at the start of an acquisition and at its end.
"""

from collections.abc import Sequence
from itertools import compress, repeat
from math import sqrt
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri, ndtri, stdtrit

from drivers.errors import StaleReadoutError, UnfitError
from drivers.layout import References
from sequences.calibration import Calibration
from sequences.device import Device
from sequences.program import Segment
from sequences.reference import reference_steps
from sequences.schedule import Tone

_MORE_MISREAD = 0.01
"""The share of shots, beyond the calibrated one, that noise may put across a threshold."""
_SUSPECT_LEVEL = 0.8
"""Below this share of its calibrated level, a readout must show that it is still good."""
_LEAST_MATCH = 0.6
"""A word in its place matches the references by 1, and a shifted one by a third at most."""
_FALSE_ALARMS = 1e-9
_MEDIAN_ERROR = sqrt(np.pi / 2)
"""A median's standard error, in units of a mean's."""


class _Centres(NamedTuple):
    """The centre of each tone's records: a median, since a qubit is now and then excited."""

    volts: NDArray[np.complex128]
    counts: NDArray[np.int64]
    noise_v: float
    """The noise of one record, in I or in Q."""
    freedom: int

    @classmethod
    def of(cls, records: References) -> Self:
        columns = [column[~np.isnan(column)] for column in records.T]
        volts = np.array([complex(np.median(c.real), np.median(c.imag)) for c in columns])
        counts = np.array([len(column) for column in columns])
        freedom = 2 * int((counts - 1).sum())
        noise_v = sqrt(np.nansum(np.abs(records - volts) ** 2) / freedom)
        return cls(volts, counts, noise_v, freedom)

    @property
    def errors_v(self) -> NDArray[np.float64]:
        return _MEDIAN_ERROR * self.noise_v / np.sqrt(self.counts)


class Reference:
    """The reference records for one set of tones, on one feed line."""

    def __init__(
        self,
        tones_ghz: Sequence[float],
        device: Device,
        calibration: Calibration,
        feed_line: str = "",
    ) -> None:
        self._device, self._calibration = device, calibration
        elsewhere = {name for name, qubit in device.qubits.items() if qubit.feed_line != feed_line}
        resonators = {
            q: tuned.readout for q, tuned in calibration.qubits.items() if q not in elsewhere
        }
        by_tone = {r.frequency_ghz - device.readout_lo_ghz: q for q, r in resonators.items()}
        self._qubits = [by_tone.get(tone, "") for tone in tones_ghz]
        found = [resonators[qubit] if qubit else None for qubit in self._qubits]
        weakest_v = min(resonator.amplitude_v for resonator in resonators.values())
        amplitudes_v = np.array([each.amplitude_v if each else weakest_v for each in found])
        # Tones that no one circuit plays together might clip.
        scale = min(1.0, 0.999 * device.limits.readout_v / float(amplitudes_v.sum()))
        self._tones = list(map(Tone, tones_ghz, (scale * amplitudes_v).tolist(), repeat(feed_line)))
        self._expected_v = scale * np.array([complex(*r.ground_v) if r else 0j for r in found])
        """Zero for a tone that has no discriminator."""

    @staticmethod
    def steps(
        lines: Sequence["Reference"], sign: int, *, triggers_drive: bool = False, late_ns: float = 0
    ) -> tuple[Segment, Segment]:
        """The control steps of one record on each of these lines. A sign of 0 plays no tones."""
        tones = [t._replace(amplitude_v=sign * t.amplitude_v) for x in lines for t in x._tones]
        checked = [q for x in lines for q in compress(x._qubits, x._expected_v.astype(bool))]
        return reference_steps(
            tones,
            lines[0]._device,
            lines[0]._calibration,
            at_home=checked,
            triggers_drive=triggers_drive,
            late_ns=late_ns,
        )

    def gains(
        self, leading: References, trailing: References, word_length: int, digitiser: str
    ) -> NDArray[np.complex128]:
        """What to multiply each tone's points by. Raises if the acquisition cannot be trusted."""
        first = _Centres.of(leading)
        if not self._spells_word(first, trailing[-word_length:]):
            # A readout that has gone dark shows no pattern of signs either.
            self._require_contrast(leading, first, digitiser)
            raise UnfitError(
                f"{digitiser} lost a record or took one too many, so shots would be put down to "
                "the wrong circuits. Check its trigger cable and threshold"
            )
        _require_steady(first, _Centres.of(trailing), digitiser)
        records = np.concatenate([leading, trailing])
        centres = _Centres.of(records)
        self._require_contrast(records, centres, digitiser)
        return self._corrections(centres)

    def _spells_word(self, first: _Centres, word: References) -> bool:
        records, levels_v = (~np.isnan(word)).sum(axis=0), np.abs(first.volts)
        power = float(records @ levels_v**2)
        overlap = float(np.nansum((word * first.volts.conj()).real))
        if overlap > _LEAST_MATCH * power or self._expected_v.all():
            return overlap > _LEAST_MATCH * power
        # While the readout is being tuned, its tones may be too faint to show the signs. The
        # errors of their centres then add to the power, and not to the overlap.
        inflated = 2 * float(records @ first.errors_v**2)
        variance = first.noise_v**2 * power + np.sum((records * levels_v * first.errors_v) ** 2)
        return power - overlap < inflated + 8 * sqrt(variance)

    def _require_contrast(self, records: References, centres: _Centres, digitiser: str) -> None:
        """Raise if the signal is too weak: a correction restores it, but scales the noise too."""
        for tone in np.flatnonzero(self._expected_v).tolist():
            qubit, expected_v, found_v = (
                self._qubits[tone],
                self._expected_v[tone],
                centres.volts[tone],
            )
            resonator = self._calibration.qubits[qubit].readout
            axis_v = complex(*resonator.excited_v) - complex(*resonator.ground_v)
            # Noise is measured across the axis, where an excited qubit does not add to it.
            turn = np.exp(-1j * np.angle(axis_v * found_v / expected_v))
            freedom = centres.counts[tone] - 1
            noise_v = np.nanstd((records[:, tone] * turn).imag, ddof=1)
            level = abs(found_v / expected_v)
            is_suspect = abs(found_v) + 4 * centres.errors_v[tone] < _SUSPECT_LEVEL * abs(
                expected_v
            )
            bound_v = noise_v * sqrt(
                freedom / chdtri(freedom, 0.999 if is_suspect else _FALSE_ALARMS)
            )
            sigmas = -ndtri(resonator.p1_given_0 + _MORE_MISREAD)
            if not level or sigmas * bound_v > level * abs(axis_v) / 2:
                raise StaleReadoutError(
                    f"{digitiser} can no longer tell the states of {qubit} apart as calibrated: "
                    f"its signal is at {level:.2f} of what it was, with {1e3 * noise_v:.2g} mV of "
                    "noise. Check the readout's cables and amplifiers; if they are as they should "
                    "be, run a calibrate job with the routines readout_delay and amplifier"
                )

    def _corrections(self, centres: _Centres) -> NDArray[np.complex128]:
        """A change within three standard errors is left alone; a larger one is nearly all undone.

        So a steady rack does not get the references' noise added to its points.
        """
        usable = (self._expected_v != 0) & (centres.volts != 0)
        change = np.log(centres.volts[usable] / self._expected_v[usable])
        noise = 3 * centres.errors_v[usable] / np.abs(centres.volts[usable])
        share = 1 - np.minimum(1, noise / np.maximum(np.abs(change), 1e-12)) ** 2
        gains = np.ones(len(usable), dtype=complex)
        gains[usable] = np.exp(-share * change)
        return gains


def _require_steady(first: _Centres, last: _Centres, digitiser: str) -> None:
    threshold = -stdtrit(first.freedom + last.freedom, _FALSE_ALARMS)
    moved_v = np.abs(last.volts - first.volts)
    # A slow drift of a few per cent is no fault: the correction is for its middle.
    allowed_v = threshold * np.hypot(first.errors_v, last.errors_v) + 0.03 * np.abs(first.volts)
    if (moved_v > allowed_v).any():
        raise UnfitError(
            f"the readout's phase or level at {digitiser} moved during an acquisition. Check that "
            "it and the control AWG are locked to the same 10 MHz"
        )
