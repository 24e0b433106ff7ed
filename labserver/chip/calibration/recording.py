"""One acquisition with all that its fit needs, and the form in which it is stored."""

from base64 import b64decode, b64encode
from io import BytesIO
from typing import Any, NamedTuple, Self

import numpy as np

from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from sequences.calibration import Calibration
from sequences.device import Device


class Recording(NamedTuple):
    routine: str
    target: RoutineTarget
    setup: Setup
    data: Dataset
    mishap: str | None
    """Why the acquisition broke off, if it did."""

    def document(self) -> dict[str, Any]:
        """The recording as JSON.

        Its arrays are an .npz file in base 64, in the order of `names`.
        """
        archive = BytesIO()
        np.savez_compressed(archive, *self.data.arrays.values())
        return {
            "routine": self.routine,
            "target": self.target._asdict(),
            "device": self.setup.device.model_dump(mode="json"),
            "calibration": self.setup.calibration.model_dump(mode="json"),
            "names": list(self.data.arrays),
            "arrays": b64encode(archive.getvalue()).decode(),
            "mishap": self.mishap,
        }

    @classmethod
    def of(cls, document: dict[str, Any]) -> Self:
        stored, data = document["target"], Dataset()
        target = RoutineTarget(**stored | {"qubits": tuple(stored["qubits"])})
        with np.load(BytesIO(b64decode(document["arrays"]))) as archive:
            for place, name in enumerate(document["names"]):
                data[name] = archive[f"arr_{place}"]
        device = Device.model_validate(document["device"])
        setup = Setup(device, Calibration.model_validate(document["calibration"]), target.point)
        return cls(document["routine"], target, setup, data, document["mishap"])
