"""Write docs/commands.md from the commands' own help."""

from collections.abc import Iterator
from inspect import cleandoc
from pathlib import Path

import click

from cs_desk.cli.actions import SharedOption
from cs_desk.cli.main import cli

PAGE = Path(__file__).resolve().parent.parent / "docs" / "commands.md"
INTRO = """# Commands

Generated from the commands' help by `scripts/command_reference.py`. In a checkout, write
`python scripts/run` for `cs-desk`.

With `--json`, standard output is one JSON object, with money and rates as strings and dates as ISO.
Names match in any letter case. A percentage carries its sign.
"""


def walk(
    command: click.Command = cli, parent: click.Context | None = None
) -> Iterator[click.Context]:
    """Every command and group, parents first."""
    ctx = click.Context(command, parent, command.name)
    yield ctx
    if isinstance(command, click.Group):
        for name in command.list_commands(ctx):
            child = command.get_command(ctx, name)
            assert child and child.name == name, name
            yield from walk(child, ctx)


def section(ctx: click.Context) -> str:
    command = ctx.command
    arguments = [p.make_metavar(ctx) for p in command.params if isinstance(p, click.Argument)]
    level = "###" if ctx.parent and ctx.parent.parent else "##"
    parts = [f"{level} {' '.join([ctx.command_path, *arguments])}"]
    for paragraph in cleandoc(command.help or "").split("\n\n"):
        example = paragraph.removeprefix("\b\n")
        parts.append(paragraph if example == paragraph else f"```\n{example}\n```")
    own = (param for param in command.params if not isinstance(param, SharedOption))
    records = (param.get_help_record(ctx) for param in own)
    cells = [[text.replace("|", "\\|") for text in record] for record in records if record]
    if cells:
        rows = (f"| `{flag}` | {' '.join(meaning.split())} |" for flag, meaning in cells)
        parts.append("\n".join(["| Flag | Meaning |", "|---|---|", *rows]))
    return "\n\n".join(parts)


def reference() -> str:
    return INTRO + "".join(f"\n{section(ctx)}\n" for ctx in walk())


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8", newline="\n")
