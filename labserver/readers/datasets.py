"""The files that labs' own software saves -> their named variables."""

import json
from functools import lru_cache

from labserver.readers.binary import converted
from labserver.readers.variables import Variable

_FORMATS = {
    b"\x89HDF\r\n": "HDF5 file",
    b"CDF\x01": "netCDF file",
    b"CDF\x02": "netCDF file",
    b"SQLite format 3\0": "database",
}


def dataset_variables(data: bytes) -> list[Variable] | None:
    """The variables of an HDF5, netCDF or QCoDeS file. None for any other kind of file."""
    what = next((what for mark, what in _FORMATS.items() if data.startswith(mark)), None)
    return None if what is None else list(_read(data, what))


@lru_cache(maxsize=1)
def _read(data: bytes, what: str) -> tuple[Variable, ...]:
    """Cached, since a job names the same file for x and for y."""
    arrays = converted(data, "lab_formats.py", what)
    return tuple(
        Variable(values=arrays[f"arr_{index}"], **about | {"axes": tuple(about.get("axes", ()))})
        for index, about in enumerate(json.loads(arrays["about"].item()))
    )
