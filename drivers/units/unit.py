"""An instrument whose settings are set, read back, and read again after every acquisition."""

from collections.abc import Callable, Mapping, Sequence
from math import isclose
from typing import Any, NamedTuple, TypeAlias

from qcodes.instrument import Instrument, InstrumentBase, VisaInstrument
from qcodes.parameters import ParameterBase

from drivers.errors import UnfitError, instrument_faults
from drivers.link import Link

Parameter: TypeAlias = ParameterBase[Any, Any]
Choices: TypeAlias = Mapping[Parameter, Any]
"""What a station file gives as `initial_value`. Where a lab may choose, that beats our default."""

_TOUCHED = "It has been reset, or something else is using it"


class Setting(NamedTuple):
    parameter: Parameter
    value: Any
    query: str = ""
    """If given, the setting is read back in one message with the instrument's others."""
    tolerance: float = 0.0
    remedy: str = ""
    """What to change if the instrument will not take the value."""


class Condition(NamedTuple):
    """Something that cannot be set, but must be so."""

    query: str
    is_met: Callable[[str], bool]
    problem: str


class Unit:
    """Any QCoDeS instrument, known only by its parameters."""

    def __init__(self, instrument: Instrument) -> None:
        self.instrument, self.name = instrument, instrument.name
        self.options: list[str] = []
        self.reference = ""
        """What its clock follows, if it has one and can tell."""
        self._held: dict[Parameter, tuple[Setting, Any]] = {}
        """Each held setting, with the raw answer that the instrument gave for it."""

    @property
    def readings(self) -> dict[str, Any]:
        """Each held setting as it was last read, by its path in a station file."""
        return {self._path(each): each.cache.get(get_if_invalid=False) for each in self._held}

    def set_up(self, choices: Choices) -> None:
        """Check the options, and hold every setting that does not depend on a calibration."""

    def hold(self, setting: Setting) -> None:
        """Set it unless it is so already, read it back, and from now on `verify` it."""
        parameter = setting.parameter
        parameter.validate(setting.value)
        with instrument_faults(f"on {self.name}"):
            if not agree(parameter.get(), setting.value, setting.tolerance):
                parameter.set(setting.value)
                try:
                    self._await(f"setting {self._path(parameter)} to {setting.value}")
                except UnfitError as error:
                    parameter.get()
                    raise UnfitError(_advised(str(error), setting.remedy)) from None
                self._compare(setting, setting.remedy)
        self._held[parameter] = setting, parameter.cache.raw_value

    def verify(self) -> None:
        """Raise UnfitError if a held setting has changed."""
        for setting, _ in self._held.values():
            self._compare(setting, _TOUCHED)

    def probe(self) -> None:
        """Ask something that changes nothing, to find out whether the link still works."""
        raise NotImplementedError

    def _await(self, doing: str) -> None:
        """Return once the last command has taken effect; raise if it was refused."""

    def _compare(self, setting: Setting, remedy: str) -> None:
        with instrument_faults(f"on {self.name}"):
            found = setting.parameter.get()
        if not agree(found, setting.value, setting.tolerance):
            path = self._path(setting.parameter)
            problem = f"{self.name}: {path} was set to {setting.value}, but reads {found}"
            raise UnfitError(_advised(problem, remedy))

    def _path(self, parameter: Parameter) -> str:
        return ".".join(parameter.name_parts[1:])


class ScpiUnit(Unit):
    """A model whose commands are known, so that its options and error queue can be read too."""

    def __init__(self, instrument: VisaInstrument) -> None:
        super().__init__(instrument)
        self.link = Link(instrument)
        self._conditions: list[Condition] = []

    def set_up(self, choices: Choices) -> None:
        # What is in the error queue by now is a previous user's.
        self.link.read(["*CLS"], "clearing its errors")
        self.options = [each.strip('" ') for each in self.link.ask_alone("*OPT?").split(",")]

    def has(self, option: str) -> bool:
        """Whether it has an option. Vendors add prefixes and suffixes, as in SGS-B112V."""
        return any(option in each for each in self.options)

    def require_option(self, spellings: Sequence[str], purpose: str) -> None:
        if not any(map(self.has, spellings)):
            raise UnfitError(
                f"{self.name} needs option {spellings[0]} for {purpose}, but has "
                f"{', '.join(self.options)}. Install it, or use another instrument"
            )

    def verify(self, for_now: Sequence[Condition] = ()) -> None:
        """Raise UnfitError if a setting has changed, a condition fails, or an error is queued."""
        held, conditions = list(self._held.values()), [*self._conditions, *for_now]
        queries = [setting.query for setting, _ in held] + [each.query for each in conditions]
        answers = self.link.read(queries, "reading its settings back")
        for (setting, before), answer in zip(held, answers, strict=False):
            if answer != before and not agree(answer, before, setting.tolerance):
                self._compare(setting, _TOUCHED)
        for condition, answer in zip(conditions, answers[len(held) :], strict=True):
            if not condition.is_met(answer):
                raise UnfitError(f"{self.name}: {condition.problem} ({condition.query} {answer})")

    def _await(self, doing: str) -> None:
        self.link.run([], doing)

    def _extra(
        self, module: InstrumentBase, name: str, header: str, value: Any, selector: str = ""
    ) -> Setting:
        """A setting that the stock driver has no parameter for. It gets one, for the snapshot."""
        query = f"{header}? {selector}".strip()
        if name not in module.parameters:
            module.add_parameter(
                name,
                get_cmd=query,
                set_cmd=f"{header} {{}},{selector}".rstrip(","),
                get_parser=str.strip if isinstance(value, str) else float,
            )
        return Setting(module.parameters[name], value, query)


def agree(first: Any, second: Any, tolerance: float = 0.0) -> bool:
    """Whether two values or answers mean the same, as "on" and 1, or "1.0E+9" and 1e9."""
    a, b = _meaning(first), _meaning(second)
    if isinstance(a, float) and isinstance(b, float):
        return isclose(a, b, rel_tol=1e-10, abs_tol=tolerance)
    return a == b


def _meaning(value: Any) -> float | str:
    text = str(value).strip().strip('"').upper()
    try:
        return float({"ON": "1", "TRUE": "1", "OFF": "0", "FALSE": "0"}.get(text, text))
    except ValueError:
        return text


def _advised(problem: str, remedy: str) -> str:
    return f"{problem}. {remedy}" if remedy else problem
