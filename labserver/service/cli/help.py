"""Help pages that name what an option takes, and not the Python type that checks it."""

from collections import defaultdict
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup


class _PlainHelp:
    def format_help(self: Any, ctx: Any, formatter: Any) -> None:
        shown = [each for each in self.get_params(ctx) if not each.hidden]
        arguments = [each for each in shown if each.param_type_name == "argument"]
        sections: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for name, command in getattr(self, "commands", {}).items():
            panel = command.rich_help_panel if isinstance(command.rich_help_panel, str) else None
            sections[panel or "Commands"].append((name, command.help))
        words = ["[OPTIONS]", *(["COMMAND ..."] if sections else map(_in_usage, arguments))]
        for each in shown:
            title = "Arguments" if each in arguments else "Options"
            sections[title].append((_label(each), _meaning(each)))
        formatter.write_usage(ctx.command_path, " ".join(words))
        formatter.write_paragraph()
        formatter.write_text(self.help)
        for title, rows in sections.items():
            with formatter.section(title):
                formatter.write_dl(rows)


class Command(_PlainHelp, TyperCommand):
    pass


class Group(_PlainHelp, TyperGroup):
    pass


def use_plain_help(app: typer.Typer) -> None:
    """Give plain help pages to the commands and groups that the app has so far."""
    app.info.cls, app.rich_markup_mode = Group, None
    for command in app.registered_commands:
        command.cls = Command
    for group in app.registered_groups:
        if group.typer_instance:
            use_plain_help(group.typer_instance)


def _placeholder(parameter: Any) -> str:
    return str(parameter.metavar or parameter.name.upper())


def _in_usage(argument: Any) -> str:
    return _placeholder(argument) if argument.required else f"[{_placeholder(argument)}]"


def _label(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return _placeholder(parameter)
    flags = ", ".join(sorted(parameter.opts, key=len))
    if parameter.is_flag:
        return flags
    return f"{flags} {parameter.metavar or max(parameter.opts, key=len).rpartition('-')[2].upper()}"


def _meaning(parameter: Any) -> str:
    has_default = parameter.default not in (None, "", False) and not callable(parameter.default)
    default = f"[default: {parameter.default}]" if has_default else ""
    return f"{parameter.help or ''} {default}".strip()
