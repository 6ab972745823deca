"""Plain --help and usage errors: commands under headings, and none of Python's words for types."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar

import typer
from typer.core import TyperArgument, TyperCommand, TyperGroup

_RANGE = re.compile(r" *\[x>=\d+]$|; x>=\d+")
_PLAINER = {
    "Input should be a valid integer.*": "It must be a whole number.",
    "Input should be a valid number.*": "It must be a number, such as 0.5.",
    "Input should be greater than or equal to (.*)": r"It must be \1 or more.",
    "Value error, ": "",
    "No such option: (--project|--ascii)$": r"\1 goes before the command: milkrun \1 ...",
}


class PlainCommand(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except typer.TyperException as error:
            for pattern, plainer in _PLAINER.items():
                error.message = re.sub(f"^{pattern}", plainer, error.message)
            raise

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = [param for param in self.params if isinstance(param, TyperArgument)]
        return ["[OPTIONS]", *map(_usage, arguments)]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for param in self.get_params(ctx):
            if isinstance(param, TyperArgument):
                sections["Arguments"].append((_name(param), param.help or ""))
            elif record := param.get_help_record(ctx):
                flags, text = record
                sections["Options"].append((re.sub("[<>]", "", flags), _RANGE.sub("", text)))
        _write(formatter, sections)


class HeadedGroup(TyperGroup):
    HEADINGS: ClassVar[dict[str, str]] = {}  # by command

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for name, heading in self.HEADINGS.items():
            summary = self.commands[name].get_short_help_str(limit=200)
            sections.setdefault(heading, []).append((f"{name:<9}", summary))
        _write(formatter, sections)


def add_commands(app: typer.Typer, commands: typer.Typer, heading: str) -> None:
    _make_plain(commands)
    app.add_typer(commands)
    for name in command_names(commands):
        HeadedGroup.HEADINGS.pop(name, None)  # they are listed in the order of their last adding
        HeadedGroup.HEADINGS[name] = heading


def command_names(commands: typer.Typer) -> Iterator[str]:
    for info in commands.registered_commands:
        assert info.callback is not None
        yield info.name or info.callback.__name__
    yield from (str(group.name) for group in commands.registered_groups)


def _make_plain(commands: typer.Typer) -> None:
    for info in commands.registered_commands:
        info.cls = info.cls if info.cls and issubclass(info.cls, PlainCommand) else PlainCommand
    for group in commands.registered_groups:
        assert group.typer_instance is not None
        _make_plain(group.typer_instance)


def _name(argument: TyperArgument) -> str:
    return (argument.metavar or argument.name or "").upper().strip("[].")


def _usage(argument: TyperArgument) -> str:
    name = _name(argument) if argument.required else f"[{_name(argument)}]"
    return name if argument.nargs == 1 else f"{name}..."


def _write(formatter: Any, sections: Mapping[str, Sequence[tuple[str, str]]]) -> None:
    for heading, records in sections.items():
        if records:
            with formatter.section(heading):
                formatter.write_dl(records)
