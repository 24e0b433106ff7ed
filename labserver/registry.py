"""Tables of things that a job can name: those built in, and plug-ins.

A plug-in is a class with a `name`, in a file of the lab's `plugins/` folder or behind an entry
point. Files are searched without being run, and only the one that holds a wanted name is imported.
So a job can never name other code, and a broken file fails only the jobs that use it.
"""

import ast
import hashlib
import re
import sys
import traceback
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache
from importlib.machinery import PathFinder
from importlib.metadata import entry_points
from importlib.util import find_spec
from operator import attrgetter
from pathlib import Path
from types import ModuleType
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np
from pydantic import ConfigDict, TypeAdapter

from labserver.errors import InputError, LabserverError
from labserver.loading import importing, load
from labserver.quantum.algebra import Real
from labserver.readers.text import suggestion
from labserver.specs.base import JobBase, Spec
from labserver.specs.validation import validate

FOLDER = "plugins"
ENTRY_POINTS = "labserver.plugins"
_NOTE = re.compile(r"\w+: the plug-in (?P<name>\S+), from (?P<origin>.+)")


class Plugin(Spec):
    """Its annotated fields are its parameters, which a job sets beside its name."""

    model_config = ConfigDict(allow_inf_nan=False)
    name: ClassVar[str]


_Entry = TypeVar("_Entry")
_Plugin = TypeVar("_Plugin", bound=Plugin)
_Parameters = TypeVar("_Parameters", bound=Spec)
_Job = TypeVar("_Job", bound=JobBase)


class _Declared(NamedTuple):
    name: str
    origin: str
    load: Callable[[], object]


@dataclass(frozen=True)
class Table(Generic[_Entry]):
    built_in: Mapping[str, _Entry]
    adapt: "Callable[[Reference], _Entry]"
    """Makes an entry of a plug-in."""

    def find(self, name: str, folder: Path | None, field: str) -> _Entry:
        """A plug-in is not looked for until it is used, so that a stored job opens without it."""
        if name in self.built_in:
            return self.built_in[name]
        return self.adapt(Reference(name, folder, field, self.built_in.keys()))


@dataclass(frozen=True)
class Reference:
    """A plug-in that a job names in `field`. Every fault is an InputError about that field."""

    name: str
    folder: Path | None
    field: str
    built_in: Collection[str]

    @property
    def origin(self) -> str:
        """Its file and a hash of that; or its package and version."""
        return self._declared.origin

    def load(self, base: type[_Plugin]) -> type[_Plugin]:
        declared = self._declared
        with self.running():
            found = declared.load()
        if not (isinstance(found, type) and issubclass(found, base)):
            raise self.fault(f"is not a labserver.plugins.{base.__name__}")
        if missing := sorted(found.__abstractmethods__):
            raise self.fault(f"has no method {missing[0]}")
        return found

    def configured(self, base: type[_Plugin], fields: Mapping[str, Any]) -> _Plugin:
        """The plug-in with these values of its parameters."""
        found = self.load(base)
        with self.running():
            return parameters(found, fields, self.field)

    def noted_in(self, job: _Job) -> _Job:
        """The job with a note of where the plug-in came from, in place of any earlier one."""
        start = f"{self.field.partition('[')[0]}: the plug-in {self.name}, from "
        others = [note for note in job.notes or () if not note.startswith(start)]
        return job.model_copy(update={"notes": others}).with_note(start + self.origin)

    def fault(self, what: str) -> InputError:
        return InputError(f"the plug-in {self.name} {what}", self.field)

    @contextmanager
    def running(self, *passing: type[Exception]) -> Iterator[None]:
        """Name the plug-in, and its line, in whatever it raises, except the `passing` errors."""
        unchanged: tuple[type[Exception], ...] = LabserverError, *passing
        try:
            yield
        except unchanged:
            raise
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            own = [f for f in frames if Path(f.filename).parent == self.folder] or frames
            where = f"{Path(own[-1].filename).name}, line {own[-1].lineno}"
            raise self.fault(f"raised {type(error).__name__}: {error} ({where})") from error

    @cached_property
    def _declared(self) -> _Declared:
        everything, unreadable = _search(self.folder)
        found = [each for each in everything if each.name == self.name]
        if len(found) > 1:
            raise self.fault(f"is defined twice: in {found[0].origin}, and in {found[1].origin}")
        if found:
            return found[0]
        known = [*self.built_in, *(each.name for each in everything)]
        hint = suggestion(self.name, known) or f"; expected one of {', '.join(known)}"
        message = f"{self.name!r} is neither built in nor a plug-in of this lab{hint}"
        raise InputError("; ".join([message, *unreadable]), self.field)


def parameters(model: type[_Parameters], fields: Mapping[str, Any], field: str) -> _Parameters:
    """The values that a job gives beside a name in `field`. Raises InputError."""
    try:
        found = validate(TypeAdapter(model), dict(fields))
    except InputError as error:
        raise error.within(field) from None
    for name, value in found:
        # A stored spec leaves out its nulls, which would then turn into the default.
        if value is None and model.model_fields[name].default is not None:
            raise InputError("may be null only if that is its default", f"{field}.{name}")
    return found


def finite_reals(values: object) -> Real:
    """Numbers that a plug-in gave. Raises ValueError."""
    array = np.asarray(values)
    if array.dtype.kind not in "biuf" or not np.isfinite(array).all():
        raise ValueError("expected finite real numbers")
    return array.astype(float)


def imported(reference: str, folder: Path | None) -> Any:
    """What `module:name` names. A module in the plug-ins' folder is read again when it changes."""
    name, _, attribute = reference.partition(":")
    if folder and (path := folder / f"{name}.py").is_file():
        source = path.read_bytes()
        return attrgetter(attribute)(_module(path, source, _digest(source)))
    if folder and folder.is_dir():
        _make_importable(folder)
    return attrgetter(attribute)(load(name))


def check_importable(reference: str, folder: Path | None) -> None:
    """Raises ModuleNotFoundError unless the module of `module:name` is there. It is not run."""
    package = reference.partition(":")[0].partition(".")[0]
    if not ((folder and PathFinder.find_spec(package, [str(folder)])) or find_spec(package)):
        raise ModuleNotFoundError(f"no module {package} is in {FOLDER}/, or installed")


def changes(notes: Collection[str], folder: Path | None) -> Iterator[str]:
    """A sentence on each plug-in that is no longer the one that a job's notes record."""
    for noted in filter(None, map(_NOTE.fullmatch, notes)):
        for now in _search(folder)[0]:
            if now.name == noted["name"] and now.origin != noted["origin"]:
                yield f"the plug-in {now.name} has changed: from here on it is from {now.origin}"


def _search(folder: Path | None) -> tuple[list[_Declared], list[str]]:
    """Every plug-in, and what is wrong with each file that cannot be searched."""
    found = [
        _Declared(each.name, f"{each.dist.name} {each.dist.version}", each.load)
        for each in entry_points(group=ENTRY_POINTS)
        if each.dist
    ]
    unreadable = []
    for path in sorted(folder.glob("*.py")) if folder else ():
        try:
            found += _declared_in(path, path.read_bytes())
        except (OSError, SyntaxError, ValueError) as error:
            unreadable.append(f"{FOLDER}/{path.name} cannot be read: {error}")
    return found, unreadable


@lru_cache(maxsize=64)
def _declared_in(path: Path, source: bytes) -> list[_Declared]:
    digest = _digest(source)
    origin = f"{FOLDER}/{path.name} (SHA-256 {digest})"

    def loader(class_name: str) -> Callable[[], object]:
        return lambda: getattr(_module(path, source, digest), class_name)

    return [
        _Declared(name, origin, loader(node.name))
        for node in ast.parse(source, path.name).body
        if isinstance(node, ast.ClassDef) and node.bases
        for name in filter(None, map(_assigned_name, node.body))
    ]


def _assigned_name(statement: ast.stmt) -> str | None:
    match statement:
        case ast.Assign(targets=[ast.Name("name")], value=ast.Constant(str(name))):
            return name
    return None


@lru_cache(maxsize=64)
def _module(path: Path, source: bytes, digest: str) -> ModuleType:
    """The file, run from the very bytes that were hashed. It can import its neighbours."""
    module = ModuleType(f"labserver_plugin_{digest}")
    module.__file__ = str(path)
    with importing:
        _make_importable(path.parent)
        sys.modules[module.__name__] = module
        exec(compile(source, path, "exec"), vars(module))
    return module


def _make_importable(folder: Path) -> None:
    if str(folder) not in sys.path:
        sys.path.append(str(folder))


def _digest(source: bytes) -> str:
    return hashlib.sha256(source).hexdigest()[:12]
