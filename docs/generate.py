"""Writes docs/reference from the code: `python -m docs.generate`."""

import ast
import inspect
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from pydoc import locate
from typing import Any, Literal, get_args, get_origin

import typer
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from drivers.simulated.faults import Fault
from drivers.simulated.parameters import Chip
from labserver import errors
from labserver.lab.datasheet import Datasheet
from labserver.lab.machines_file import MachineEntry
from labserver.service.cli import app
from labserver.settings import Settings
from labserver.specs.base import JobBase
from labserver.specs.circuit import CircuitJob
from labserver.specs.jobs import KINDS, JobSpec
from sequences.calibration import Calibration
from sequences.device import Device

FOLDER = Path(__file__).parent / "reference"
STATION_TYPES = (
    *("lines.DriveLines", "lines.Switches", "lines.FluxLines", "lines.FollowingAwg"),
    *("readout.Readout", "readout.FurtherReadout", "readout.JpaReadout"),
    *("alazar.AlazarDigitiser", "alazar.ATS9360"),
    *("simulated.Simulator", "simulated.IntegratingDigitiser", "simulated.SimulatedATS9360"),
)
PYTHON_NAMES = (
    *("labserver.Client", "labserver.Model", "labserver.torch.Layer", "labserver.jax.function"),
    *("labserver.qiskit.Backend", "labserver.plugins.Task", "labserver.plugins.Optimizer"),
    "labserver.plugins.Routine",
    *(
        "labserver.jobs.kinds.calibrate.plugin.Target",
        "labserver.jobs.kinds.calibrate.plugin.Report",
    ),
)
_SHARED_FLAGS = "--lab", "--url", "--json"
_MOST_CHOICES, _FEW_FIELDS = 16, 2
_LEGEND = "Required fields are **bold**, and `=` gives a default."
_COMMANDS = """\
A command talks to the server of `--url`, or else uses the folder of `--lab`, through its server if
it has one. A folder that does not exist becomes a new simulated lab. `--json` prints JSON alone.
Exit status: 0 done; 1 the job failed or was cancelled, or the server is out of reach; 2 refused;
130 interrupted.
"""
_RESULTS = """\
Fields in **bold** are always there, and one that ends in `_error` is a standard error. What is said
of the rack holds for a machine too."""
_STATION = """\
It is a QCoDeS station. Each instrument has a `type`, and its arguments under `init`. There `$name`
is an instrument listed higher up, and `./file` is beside the station file. A `trigger` is an `awg`,
a `channel` and a `marker`. A `ramp` has `limit_v`, `step_v`, `rate_v_per_s` and `at_rest`, which is
`hold` or `zero`. The other two readouts also take a `Readout`'s arguments.
"""


class Fields:
    """Lists models' fields as nested items. A model that comes again refers to its first place."""

    def __init__(self) -> None:
        self._places: dict[type, str] = {}

    def of(self, model: type[BaseModel], place: str, without: Any = ()) -> Iterator[str]:
        self._places[model], plain = place, []
        for name, field in model.model_fields.items():
            if name in without:
                continue
            inner, text = list(_within(field.annotation)), _docstring(model, name)
            models = [each for each in inner if isinstance(each, type)]
            choices = [each for each in inner if isinstance(each, str)]
            if name == "backend":
                choices.append("or a machine's name")
            if 1 < len(choices) <= _MOST_CHOICES:
                text = f"One of {', '.join(choices)}. {text}"
            known = dict.fromkeys(self._again(each) for each in models if each in self._places)
            text = " ".join([text, *known])
            if not text and not models:
                plain.append(_named(name, field))
                continue
            fresh = [each for each in dict.fromkeys(models) if each not in self._places]
            if len(models) == 1 and fresh:
                text = text or _summary(fresh[0])
            yield f"- {_named(name, field)}: {text.strip()}".removesuffix(": ")
            for each in fresh:
                lines = self._form(each, f"{place}.{name}", is_alone=len(models) == 1)
                yield from (f"  {line}" for line in lines)
        if plain:
            yield f"- {', '.join(plain)}"

    def _again(self, model: type[BaseModel]) -> str:
        if len(model.model_fields) > _FEW_FIELDS or self._places[model].endswith("gates"):
            return f"As `{self._places[model]}`."
        return f"`{{{', '.join(model.model_fields)}}}`."

    def _form(self, model: type[BaseModel], place: str, *, is_alone: bool) -> Iterator[str]:
        """One of the forms that a field may take."""
        if is_alone:
            yield from self.of(model, place)
            return
        tag = next((name for name in ("kind", "gate") if name in model.model_fields), "")
        names = list(_within(model.model_fields[tag].annotation)) if tag else []
        label = f"`{tag}: {'/'.join(names)}`" if names else "Or"
        yield f"- {label}: {_summary(model)}".rstrip()
        yield from (f"  {line}" for line in self.of(model, place, [tag] if names else ()))


def _within(annotation: Any) -> Iterator[type[BaseModel] | str]:
    """The models and the named choices in a type."""
    if get_origin(annotation) is Literal:
        yield from map(str, get_args(annotation))
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    else:
        for each in get_args(annotation):
            yield from _within(each)


def _named(name: str, field: FieldInfo) -> str:
    if field.is_required():
        return f"**`{name}`**"
    default = field.default
    if isinstance(default, bool):
        default = "true" * default
    return (
        f"`{name}={default}`" if default and isinstance(default, str | int | float) else f"`{name}`"
    )


def _summary(thing: Any) -> str:
    """Its own docstring, without one that it inherits."""
    return " ".join((vars(thing).get("__doc__") or "").split())


def _docstring(model: type, name: str) -> str:
    """The text under a field. pydantic reads it only for job specs, as that slows their import."""
    for owner in (each for each in model.__mro__ if name in inspect.get_annotations(each)):
        (definition,) = ast.parse(inspect.getsource(owner)).body
        for line, following in zip(definition.body, definition.body[1:], strict=False):
            match line, following:
                case ast.AnnAssign(ast.Name(found)), ast.Expr(ast.Constant(text)) if found == name:
                    return " ".join(text.split())
    return ""


def _call(name: str, function: Callable[..., Any]) -> str:
    """A signature without its types."""
    signature = inspect.signature(function)
    parameters = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    shown = [each for each in parameters if each.name not in ("self", "kwargs")]
    return f"{name}{inspect.Signature(shown)}"


def _documented(thing: Any) -> str:
    """A docstring, with its sections as Markdown."""
    paragraphs = []
    for paragraph in inspect.cleandoc(thing.__doc__ or "").split("\n\n"):
        title, _, rest = paragraph.partition(":\n")
        rest = inspect.cleandoc("\n" + rest)
        if title == "Args":
            paragraphs.append(re.sub(r"^(\S.*?):", r"- `\1`:", rest, flags=re.M))
        elif title == "Example":
            paragraphs.append(f"```pycon\n{rest}\n```")
        else:
            paragraphs.append(f"Returns: {rest}" if title == "Returns" else paragraph)
    return "\n\n".join(paragraphs)


def commands() -> Iterator[str]:
    yield f"# Commands\n\n{_COMMANDS}"
    yield from _commands(typer.main.get_command(app), "")
    yield "\n## Environment\n"
    for name in Settings.model_fields:
        yield f"- `LABSERVER_{name.upper()}`: {_docstring(Settings, name)}"


def _commands(group: Any, prefix: str) -> Iterator[str]:
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from _commands(command, f"{name} ")
            continue
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        words = [each.metavar or each.name.upper() for each in arguments]
        words = [w if each.required else f"[{w}]" for w, each in zip(words, arguments, strict=True)]
        yield f"- `{' '.join([prefix + name, *words])}`: {command.help}"
        for flag in (each for each in command.params if each not in arguments):
            if flag.help and flag.opts[0] not in _SHARED_FLAGS:
                yield f"  - `{flag.opts[0]}`: {flag.help}"


def job_fields() -> Iterator[str]:
    yield f"# Job fields\n\n{_LEGEND} Every kind of [job](../jobs.md) has these:\n"
    yield from (fields := Fields()).of(JobBase, "")
    for kind, spec in zip(KINDS, get_args(JobSpec), strict=True):
        yield f"\n## `{kind}`\n"
        yield from fields.of(spec, kind, {"kind", *JobBase.model_fields})


def results() -> Iterator[str]:
    yield f"# Results\n\n{_RESULTS}"
    fields = Fields()
    list(fields.of(CircuitJob, "circuit"))
    for kind in KINDS:
        yield f"\n## `{kind}`\n"
        module = locate(f"labserver.specs.{'train_result' if kind == 'train' else kind}")
        yield from fields.of(getattr(module, f"{kind.title().replace('_', '')}Result"), kind)


def lab_files() -> Iterator[str]:
    yield f"# Fields of a lab's files\n\n{_LEGEND} Durations lie on a grid of 0.4 ns."
    files = {"machines": MachineEntry, "datasheet": Datasheet, "device": Device}
    files |= {"calibration": Calibration, "chip": Chip, "faults": Fault}
    fields = Fields()
    for name, model in files.items():
        yield f"\n## `{name}.yaml`\n"
        yield from fields.of(model, name)
    yield f"\n## `station.yaml`\n\n{_STATION}"
    for name in STATION_TYPES:
        part = locate(f"drivers.{name}")
        call = _call(f"drivers.{name}", part.__init__).replace("(name, ", "(").replace("*, ", "")
        yield f"- `{call}`: {_summary(part)}"


def python() -> Iterator[str]:
    yield "# Python"
    for path in PYTHON_NAMES:
        thing, name = locate(path), path.removeprefix("labserver.jobs.kinds.calibrate.plugin.")
        is_made = inspect.isfunction(thing) or ("__init__" in vars(thing) and name == path)
        call = _call(name, thing) if is_made else name
        yield f"\n## `{call}`\n\n{_documented(thing)}\n"
        for word, method in vars(thing).items():
            if inspect.isfunction(method) and word[0] != "_" and method.__doc__:
                text = _documented(method).replace("\n\n- ", "\n- ").replace("\n", "\n  ")
                yield re.sub(r" +\n", "\n", f"- `{_call(word, method)}`: {text}")
    yield "\n## `labserver.errors`\n"
    yield from (f"- `{name}`: {_summary(getattr(errors, name))}" for name in errors.__all__)


def pages() -> dict[Path, str]:
    notice = "<!-- Written by `python -m docs.generate`. -->"
    return {
        FOLDER / f"{page.__name__.replace('_', '-')}.md": re.sub(
            r"\n{3,}", "\n\n", "\n".join([notice, *page()]).strip() + "\n"
        )
        for page in (commands, job_fields, results, lab_files, python)
    }


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for path, text in pages().items():
        path.write_text(text, "utf-8")
