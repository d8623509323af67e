"""The reference of the `moran` command, from its help."""

import inspect
import re
from collections.abc import Iterator, Mapping

import click

from docs.tools import markdown
from moran_service.cli import main

Flags = dict[str, str]  # the help of each flag, by its spelling


def generate() -> Iterator[str]:
    top = click.Context(main, info_name="moran")
    commands = {context.command_path: context for context in _walk(top)}
    # Many commands share these. One command has each set and little else.
    connecting = _flags(commands["moran health"])
    del connecting["--json"]
    shared = {"Connecting": connecting, "Reading files": _flags(commands["moran clear"])}
    yield markdown.table(
        ("Command", "What it does"),
        (
            (f"[`{path}`](#{_anchor(path)})", context.command.get_short_help_str(200))
            for path, context in commands.items()
            if context.parent is top
        ),
    )
    for context in commands.values():
        yield from _section(context, shared)
    yield "## Shared flags"
    for title, flags in shared.items():
        yield from (f"### {title}", _table(flags))
    exit_codes = inspect.cleandoc((main.epilog or "").partition(":\n")[2])
    yield from ("## Exit codes", f"```text\n{exit_codes}\n```")


def _walk(parent: click.Context) -> Iterator[click.Context]:
    if isinstance(group := parent.command, click.Group):
        for name in group.list_commands(parent):
            context = click.Context(group.commands[name], parent, name)
            yield from (context, *_walk(context))


def _section(context: click.Context, shared: Mapping[str, Flags]) -> Iterator[str]:
    path, flags = context.command_path, _flags(context)
    usage = " ".join([path, *context.command.collect_usage_pieces(context)])
    yield f"{'#' * len(path.split())} {path}"
    yield markdown.plain(inspect.cleandoc(context.command.help or ""))
    yield f"```text\n{usage}\n```"
    taken = [title for title, some in shared.items() if some.items() <= flags.items()]
    yield _table({n: text for n, text in flags.items() if all(n not in shared[t] for t in taken)})
    if taken:
        links = " and ".join(f"[{title.lower()}](#{_anchor(title)})" for title in taken)
        yield f"It takes the shared flags for {links}."


def _flags(context: click.Context) -> Flags:
    options = (one for one in context.command.params if isinstance(one, click.Option))
    return dict(filter(None, (option.get_help_record(context) for option in options)))


def _table(flags: Flags) -> str:
    def spelled(flag: str) -> str:
        """A long list of choices must be able to wrap."""
        name, choices = re.subn(r" \[(?=.*\|)(.*)\]$", r"` `\1", flag)
        return f"`{name.replace('|', '`, `') if choices else name}`"

    rows = ((spelled(flag), markdown.plain(text)) for flag, text in flags.items())
    return markdown.table(("Flag", "Meaning"), rows)


def _anchor(heading: str) -> str:
    return heading.lower().replace(" ", "-")
