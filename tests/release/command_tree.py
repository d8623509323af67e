"""Every command with its arguments and flags, as a script that calls it sees them."""

import click

from release.records import REQUIRED

# What a type takes is tried, not read from its name, so a wider type passes and a narrower fails.
_SAMPLES = ("-1", "0", "1", "19", "1440", "9999999", "0.5", "1,3", "1-3", "5@2", "2024-08-03", "x")
_MACHINE_DEFAULTS = {"--threads"}


def describe(command, name="moran", parent=None):
    """The facts of a command and of all below it, each under its whole name."""
    context = click.Context(command, parent, name, **command.context_settings)
    parameters = command.get_params(context)
    arguments = [p for p in parameters if isinstance(p, click.Argument)]
    facts = {REQUIRED: []}
    for parameter in parameters:
        if parameter in arguments:  # a script gives it by place, and never sees its name
            spellings = [f"argument {arguments.index(parameter) + 1}"]
        else:
            spellings = sorted(parameter.opts)
        facts |= dict.fromkeys(spellings, _parameter(parameter, context))
        facts |= {spelling: {"negates": spellings} for spelling in parameter.secondary_opts}
        if parameter.required:
            facts[REQUIRED].append(spellings)
    tree = {name: facts}
    if isinstance(command, click.Group):
        for word in command.list_commands(context):
            tree |= describe(command.get_command(context, word), f"{name} {word}", context)
    return tree


def _parameter(parameter, context):
    default = parameter.to_info_dict()["default"]
    if getattr(parameter, "is_flag", False):
        facts = {"values": [0]}
        default = default if parameter.secondary_opts else bool(default)
    else:
        facts = {
            "values": [1, "many"] if parameter.nargs == -1 else [parameter.nargs],
            "takes": _taken(parameter, context),
        }
    if not parameter.required and _MACHINE_DEFAULTS.isdisjoint(parameter.opts):
        facts["default"] = str(default)
    if parameter.multiple:
        facts["repeatable"] = True
    if names := parameter.envvar:
        facts["environment"] = [names] if isinstance(names, str) else list(names)
    return facts


def _taken(parameter, context):
    def takes(text):
        try:
            parameter.type.convert(text, parameter, context)
        except click.BadParameter:
            return False
        return True

    choices = [str(choice) for choice in getattr(parameter.type, "choices", ())]
    samples = dict.fromkeys((*choices, *map(str.upper, choices), *_SAMPLES))
    return [text for text in samples if takes(text)]
