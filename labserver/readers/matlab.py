"""A MATLAB file on standard input -> its numeric variables as .npz on standard output.

This runs as a script, in a process of its own: one damaged byte can make SciPy's reader kill the
interpreter, which may be a user's notebook. The axis of a cell array becomes the first; a name
ends in "{}" to say so.
"""

import io
import sys
from typing import Any

import numpy as np
from scipy import io as scipy_io

_HDF5_OFFSET = 512
"""Version 7.3 is an HDF5 file behind MATLAB's header."""


def _variables(data: bytes) -> dict[str, Any]:
    if not data.startswith(b"\x89HDF", _HDF5_OFFSET):
        return dict(scipy_io.loadmat(io.BytesIO(data)))  # type: ignore[arg-type]
    import h5py  # type: ignore[import-untyped]

    with h5py.File(io.BytesIO(data)) as file:
        stored = {name: item[()] for name, item in file.items() if _is_numeric_class(item)}
    return {n: (a["real"] + 1j * a["imag"] if a.dtype.names else a).T for n, a in stored.items()}


def _is_numeric_class(item: Any) -> bool:
    return hasattr(item, "dtype") and item.attrs.get("MATLAB_class") in (b"double", b"single")


def _numeric(name: str, value: Any) -> dict[str, Any]:
    array = np.asarray(value.toarray() if hasattr(value, "toarray") else value)
    if array.dtype.names and array.size == 1:
        fields = (_numeric(f"{name}.{field}", array[field].item()) for field in array.dtype.names)
        return {key: item for found in fields for key, item in found.items()}
    if array.dtype == object and len({np.shape(cell) for cell in array.flat}) == 1:
        name, array = f"{name}{{}}", np.array(list(array.flat))
    return {name: array} if array.dtype.kind in "iufc" else {}


def _main() -> None:
    arrays: dict[str, Any] = {}
    for name, value in _variables(sys.stdin.buffer.read()).items():
        arrays |= {} if name.startswith("__") else _numeric(name, value)
    archive = io.BytesIO()
    # The prefix keeps a variable named "file" apart from the argument of that name.
    np.savez(archive, **{f"/{name}": array for name, array in arrays.items()})
    sys.stdout.buffer.write(archive.getvalue())


if __name__ == "__main__":
    _main()
