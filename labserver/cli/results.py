"""A few lines about a result of any kind. Its arrays are for --json and the exports."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from statistics import fmean
from typing import Any

from labserver.cli import terminal

_MOST_ROWS = 10
_MOST_CHARACTERS = 60
_MOST_ELEMENTS = 4


def summarise(kind: str, result: Mapping[str, Any]) -> None:
    """Tables take the fields that they show out of `rest`; what is left is listed."""
    rest = dict(result)
    if tabulate := _TABLES.get(kind):
        tabulate(rest)
    if facts := list(_facts(rest)):
        terminal.table(("", ""), facts)


def _training(result: dict[str, Any]) -> None:
    runs, best = result.pop("runs"), result.pop("best_run")
    rows = [
        {"run": index, "first": next(iter(run["curve"]), None), "final": run["final"]}
        | {"+-": run.get("final_error"), "epochs": len(run["curve"])}
        | {"shots": f"{run['shots']:,}" if run["shots"] else None}
        | {f"test, {name}": fmean(scores) for name, scores in _scores(run).items()}
        for index, run in enumerate(runs)
    ]
    _table(rows, "runs")
    print(f"Best: {terminal.cell(runs[best]['final'])}, in run {best}")


def _scores(run: Mapping[str, Any]) -> dict[str, list[float]]:
    return {name: run["test"][name] for name in ("trained", "untrained") if run.get("test")}


def _counts(result: dict[str, Any]) -> None:
    if counts := result.pop("counts", None):
        total = sum(counts.values())
        rows = [(bits, f"{count:,}", f"{count / total:.4f}") for bits, count in counts.items()]
        terminal.table(("outcome", "count", "share"), rows)


def _calibration(result: dict[str, Any]) -> None:
    rows = [
        (each["routine"], each.get("target"), each["verdict"], each.get("reason") or _fitted(each))
        for each in result.pop("routines")
    ]
    terminal.table(("routine", "target", "verdict", ""), rows)


def _fitted(routine: Mapping[str, Any]) -> str:
    values = [
        f"{name} {terminal.cell(fit.get('value'))}"
        + (f" +- {fit['error']:.2g}" if fit.get("error") else "")
        for name, fit in routine["values"].items()
    ]
    return ", ".join(values[:3]) + ", ..." * (len(values) > 3)


def _sweep(result: dict[str, Any]) -> None:
    rows = [
        {name: _brief(value) for name, value in point["values"].items()}
        | {name: _brief(value) for name, value in point.items() if _is_scalar(value)}
        for point in result.pop("points")
    ]
    _table(rows, "points", most=5 * _MOST_ROWS)


def _table(rows: Sequence[Mapping[str, Any]], what: str, most: int = _MOST_ROWS) -> None:
    names = list({name: None for row in rows for name in row if row[name] is not None})
    terminal.table(names, ([row.get(name) for name in names] for row in rows[:most]))
    if len(rows) > most:
        print(f"... and {len(rows) - most:,} more {what}")


def _facts(result: Mapping[str, Any]) -> Iterator[tuple[str, object]]:
    for name, value in result.items():
        if name == "chip_seconds":
            if value:
                yield "chip time", terminal.duration(value)
        elif value not in (None, [], {}):
            yield name, _brief(value)


def _is_scalar(value: Any) -> bool:
    return not isinstance(value, dict | list)


def _brief(value: Any) -> object:
    match value:
        case {"re": real, "im": _}:
            return f"a complex array, {_shape(real)}"
        case list() if len(value) <= _MOST_ELEMENTS and all(map(_is_scalar, value)):
            return ", ".join(terminal.cell(_brief(item)) for item in value)
        case list() if value and not isinstance(value[0], dict):
            return f"an array, {_shape(value)}"
        case dict() if len(value) <= _MOST_ELEMENTS and all(map(_is_scalar, value.values())):
            return ", ".join(f"{k} {terminal.cell(_brief(v))}" for k, v in value.items())
        case list() | dict():
            return f"{len(value):,} entries"
        case str() if len(value) > _MOST_CHARACTERS and "\n" in value:
            return f"{len(value.splitlines()):,} lines"
        case int() if not isinstance(value, bool):
            return f"{value:,}"
        case _:
            return value


def _shape(array: Any) -> str:
    sizes = []
    while isinstance(array, list):
        sizes.append(str(len(array)))
        array = array[0] if array else None
    return " x ".join(sizes)


_TABLES: dict[str, Callable[[dict[str, Any]], None]] = {
    "train": _training,
    "circuit": _counts,
    "calibrate": _calibration,
    "sweep": _sweep,
}
