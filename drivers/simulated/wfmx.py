"""Reads Tektronix's .wfmx: an XML header, float32 samples in +-1, then a marker byte a sample."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class StoredWaveform:
    samples: NDArray[np.float32]
    markers: NDArray[np.uint8]
    """Marker 1 is the lowest bit."""

    @cached_property
    def has_samples(self) -> bool:
        return bool(self.samples.any())

    @cached_property
    def is_silent(self) -> bool:
        return not (self.has_samples or self.markers.any())

    def __len__(self) -> int:
        return len(self.samples)


def parse_wfmx(file: bytes) -> StoredWaveform:
    offset = int(_field(rb'<DataFile [^>]*offset="(\d{9})"', file[:200]))
    header = file[:offset]
    count = int(_field(rb"<NumberSamples>(\d+)<", header))
    has_markers = _field(rb"<MarkersIncluded>(\w+)<", header) == b"true"
    if len(file) != offset + count * (5 if has_markers else 4):
        raise ValueError(f"the header promises {count} samples, which the file does not hold")
    samples = np.frombuffer(file, "<f4", count, offset)
    if not np.isfinite(samples).all():
        raise ValueError("a sample is not a number")
    if has_markers:
        return StoredWaveform(samples, np.frombuffer(file, np.uint8, count, offset + 4 * count))
    return StoredWaveform(samples, np.broadcast_to(np.uint8(0), count))


def _field(pattern: bytes, text: bytes) -> bytes:
    match = re.search(pattern, text)
    if not match:
        raise ValueError("not a WFMX header")
    return match[1]
