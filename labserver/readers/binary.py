"""NumPy's and MATLAB's files -> their arrays, by name. Nothing is ever unpickled."""

import io
import subprocess
import sys
import warnings
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labserver.readers.documents import MAX_VALUES

MAX_UNPACKED_BYTES = 64 * 2**20
_TIMEOUT_S = 60
_NPY, _ZIP, _MATLAB = b"\x93NUMPY", b"PK\x03\x04", b"MATLAB "
_OTHERS = {
    b"\x80": "a pickle, which could run code; save the array with numpy.save",
    b"\xd0\xcf\x11\xe0": "an old or a protected workbook; save it as .xlsx or CSV",
}


def is_matlab(data: bytes) -> bool:
    return data.startswith(_MATLAB) and data[6:20].find(b"MAT-file") > 0


def is_workbook(data: bytes) -> bool:
    return data.startswith(_ZIP) and b"xl/workbook.xml" in data


def binary_arrays(data: bytes) -> dict[str, NDArray[Any]] | None:
    """The arrays of a .npy, .npz or .mat file, by name. None for any other kind of file."""
    if data.startswith(_NPY):
        return {"": _npy(data)}
    if data.startswith(_ZIP) and not is_workbook(data):
        return _dense(_npz(data))
    if is_matlab(data):
        arrays = converted(data, "matlab.py", ".mat file")
        return {name.lstrip("/"): array for name, array in arrays.items()}
    for mark, advice in _OTHERS.items():
        if data.startswith(mark):
            raise ValueError(f"this is {advice}")
    return None


def _npy(data: bytes) -> NDArray[Any]:
    try:
        with warnings.catch_warnings(action="ignore"):
            return np.lib.format.read_array(io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # A damaged header raises errors of many kinds.
        if "allow_pickle" in str(error):
            raise ValueError("it holds pickled objects; save an array of numbers") from error
        raise ValueError(f"a damaged .npy file: {error!s:.100}") from error


def unpacked(data: bytes) -> dict[str, bytes]:
    """The members of a zip archive, by name."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            fits = sum(member.file_size for member in members) <= MAX_UNPACKED_BYTES
            contents = {member.filename: archive.read(member) for member in members if fits}
    except Exception as error:  # A damaged archive raises errors of many kinds.
        raise ValueError(f"a damaged archive: {error!s:.100}") from error
    if not fits:
        raise ValueError(f"it unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MiB")
    return contents


def _npz(data: bytes) -> dict[str, NDArray[Any]]:
    contents = unpacked(data)
    if not all(name.endswith(".npy") for name in contents):
        raise ValueError("this archive is neither .npz nor .xlsx")
    return {name.removesuffix(".npy"): _npy(content) for name, content in contents.items()}


def _dense(arrays: dict[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
    """The one matrix that scipy.sparse.save_npz wrote. Any other archive stays as it is."""
    if not {"format", "shape", "data"} <= arrays.keys():
        return arrays
    from scipy import sparse

    try:
        kind, shape = arrays["format"].item().decode(), tuple(arrays["shape"].tolist())
        if max(shape) ** 2 > MAX_VALUES:
            raise ValueError(f"it has the shape {shape}")
        indices: list[Any] = [arrays[n] for n in ("offsets", "indices", "indptr") if n in arrays]
        places = tuple(arrays.get("coords", [arrays.get("row"), arrays.get("col")]))
        parts = (arrays["data"], *(indices or [places]))
        matrix = getattr(sparse, f"{kind}_array")(parts, shape=shape)
        if "indptr" in arrays:
            matrix.check_format()  # SciPy follows these indices unchecked.
        return {"": matrix.toarray()}
    except Exception as error:
        raise ValueError(f"cannot read this sparse matrix: {error!s:.100}") from error


def converted(data: bytes, script: str, what: str) -> dict[str, NDArray[Any]]:
    """The arrays that a script of this package makes of a file, in a process of its own."""
    command = [sys.executable, "-P", str(Path(__file__).with_name(script))]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=_TIMEOUT_S)
    except subprocess.TimeoutExpired as error:
        raise ValueError(f"the {what} took over {_TIMEOUT_S} s to read") from error
    if done.returncode:
        report = done.stderr.decode(errors="replace").strip()
        cause = report.rpartition("\n")[2][:100]
        is_refusal = done.returncode == 1 and "Traceback" not in report
        raise ValueError(
            cause if is_refusal else f"a damaged {what}: {cause or 'its reader crashed'}"
        )
    return _npz(done.stdout)
