"""A file -> the document or the text that it holds, and the part of it that is meant."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from labserver.quantum.algebra import Complex
from labserver.readers.array_tables import Shape, table_array
from labserver.readers.arrays import to_array
from labserver.readers.binary import binary_arrays, is_matlab, is_workbook
from labserver.readers.choices import chosen_variables, variable_array
from labserver.readers.columns import Column
from labserver.readers.datasets import dataset_variables
from labserver.readers.documents import parse_text
from labserver.readers.long_tables import as_matrix, exported_variables
from labserver.readers.printouts import find_printout
from labserver.readers.reading import QUALIFIER, Reading
from labserver.readers.rows import read_rows
from labserver.readers.text import decode, listed, quoted
from labserver.readers.touchstone import touchstone_variables
from labserver.readers.variables import Variable, array_variables


@dataclass
class DataFile:
    """A file that a job names. Its format is detected from its contents, or for YAML its suffix."""

    data: bytes
    suffix: str
    name: str
    """The name of the job's field that the file stands for."""
    reading: Reading
    columns: list[Column] = field(default_factory=list)
    """The table columns from which `array` was read, if it came from a table."""
    key: str = ""
    """The name of the entry that was read, where the file has named entries."""
    chosen: list[Variable] = field(default_factory=list)
    """The variables from which `array` was read, if it came from such."""

    @cached_property
    def text(self) -> str:
        """The file as text, or one sheet of a workbook."""
        if self.variables is not None:
            raise ValueError(f"{self.name} needs text, but this file holds arrays")
        if not is_workbook(self.data):
            return decode(self.data, strict=False)
        from labserver.readers.workbooks import sheets

        texts = sheets(self.data)
        numeric = [name for name in texts if any(r.number_count for r in read_rows(texts[name]))]
        asked = self.reading.option("sheet")
        name = self._pick(numeric if asked is None and numeric else list(texts), "sheet", asked)
        self.reading.found.append(f"sheet {quoted(name)}")
        return texts[name]

    @cached_property
    def arrays(self) -> dict[str, Any] | None:
        return binary_arrays(self.data)

    @cached_property
    def variables(self) -> list[Variable] | None:
        """What a dataset or a record array holds; or any arrays, if `columns` names some."""
        if self.arrays is None:
            if (dataset := dataset_variables(self.data)) is not None:
                return dataset
            if self.reading.options.keys() & {"skip", "header", "block"}:
                return None  # These options ask for the reader of any table.
            own = exported_variables(self.data)
            return own or touchstone_variables(self.data, self.suffix, self.reading)
        has_records = any(array.dtype.names for array in self.arrays.values())
        is_wanted = has_records or "columns" in self.reading.options
        return list(array_variables(self.arrays)) if is_wanted else None

    @cached_property
    def content(self) -> Any:
        """The file's arrays, document or printout, narrowed by `key`. None for plain text."""
        if self.variables is not None:
            return {}
        content = self.arrays if self.arrays is not None else self._document()
        if not isinstance(content, dict) or (key := self.reading.option("key")) is None:
            return content
        name = self._pick(list(content), "key", key)
        self._leave_others(content, name)
        self.key = str(name)
        return {name: content[name]} if self.arrays else content[name]

    @property
    def is_document(self) -> bool:
        return self.suffix in (".json", ".yaml", ".yml")

    def _document(self) -> Any:
        if self.suffix in (".yaml", ".yml"):
            return parse_text(self.text)
        printout = find_printout(self.text, self.reading)
        return parse_text(self.text) if printout is None and self.is_document else printout

    def array(self, shape: Shape = "square") -> Complex:
        """The file's array. A stack of matrices runs along the first axis."""
        if self.variables is not None:
            array = self._of_variables(self.variables, shape)
        elif self.content is None:
            array, self.columns = table_array(read_rows(self.text), self.reading, shape)
        elif not isinstance(self.content, dict):
            array = to_array(self.content)
        elif "re" in self.content:
            array = to_array(self.reading.entries(self.content, ["re", "im"]))
        else:
            array = self._named_array(self.content)
        self.reading.found.append(f"{' x '.join(map(str, array.shape))} numbers")
        return array

    def _of_variables(self, variables: list[Variable], shape: Shape) -> Complex:
        self.chosen = chosen_variables(variables, self.name, self.reading)
        self.columns = [each.column for each in self.chosen]
        if self.reading.names("columns"):
            return variable_array(self.chosen, as_columns=True)
        (only,) = self.chosen
        whole = only if shape == "rows" else as_matrix(only, variables, self.reading)
        return variable_array([whole], as_columns=False)

    def _named_array(self, entries: dict[Any, Any]) -> Complex:
        names = [name for name, value in entries.items() if _may_be_array(value)]
        name = self._pick([name for name in names if not self.reading.skips(name)], "key", None)
        if self.arrays is None and len(names) == 1:
            self.reading.entries(entries, names)
        else:  # A workspace holds the data of other fields, and whatever else was at hand.
            qualifiers = {key: entries[key] for key in entries if QUALIFIER.search(str(key))}
            self.reading.entries(qualifiers, [name])
            self._leave_others(entries, name)
        self.key = f"{self.key} {name}".strip()
        array = to_array(entries[name])
        has_pages = is_matlab(self.data) and array.ndim == 3 and not name.endswith("{}")
        return self._pages_first(array) if has_pages else array

    def _pick(self, names: list[Any], option: str, asked: Any) -> Any:
        """The entry or the sheet that an option names; else the only one, or the field's own."""
        shown = {str(name).removesuffix("{}"): name for name in names}
        choices = listed(map(quoted, shown))
        if asked is not None:
            if str(asked) not in shown:
                raise ValueError(f"it has no {option} {quoted(asked)}; it has {choices}")
            return shown[str(asked)]
        alike = [name for name in names if str(name).lower().startswith(self.name)] or names
        if not alike:
            raise ValueError("found no array of numbers")
        if len(alike) > 1:
            raise ValueError(
                f"say which part is meant: beside file, add {option}: one of {choices}"
            )
        return alike[0]

    def _leave_others(self, entries: dict[Any, Any], name: Any) -> None:
        for key, value in entries.items():
            if key != name:
                self.reading.leave(key, "an array" if _may_be_array(value) else value)

    def _pages_first(self, array: Complex) -> Complex:
        """MATLAB stacks matrices as K(:, :, k), but scipy.io.savemat keeps NumPy's K[k]."""
        first, middle, last = array.shape
        shown = {(False, True): "first", (True, False): "last"}.get(
            (first == middle, middle == last)
        )
        stack = self.reading.option("stack") or shown
        if stack not in ("first", "last"):
            raise ValueError(
                f"its shape {array.shape} does not show which axis counts the matrices; beside "
                "file, add stack: last for MATLAB's K(:, :, k), or stack: first for NumPy's K[k]"
            )
        return np.moveaxis(array, -1, 0) if stack == "last" else array


def _may_be_array(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.size > 1
    return isinstance(value, list) or (isinstance(value, dict) and "re" in value)
