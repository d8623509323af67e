import click
import pytest

from moran_service.cli import main
from release import command_tree
from release.records import breaks, each_release, read, require_no_breaks


@each_release
def test_the_commands_and_flags_keep_the_release(release):
    require_no_breaks(read(release / "commands.json"), command_tree.describe(main))


PARAMETERS = {
    "market": click.Argument(["market"]),
    "files": click.Argument(["files"], nargs=-1),
    "side": click.Option(["--side"], type=click.Choice(["demand", "supply"])),
    "level": click.Option(["--level", "-l"], default=0.95, envvar="LEVEL"),
    "buy": click.Option(["--buy"], multiple=True),
    "tls": click.Option(["--tls/--no-tls"]),
    "yes": click.Option(["--yes"], is_flag=True),
}


def tree(name="push", **changes):
    class Lazy(click.Group):
        def list_commands(self, context):
            return [name]

        def get_command(self, context, word):
            return click.Command(word, params=[p for p in (PARAMETERS | changes).values() if p])

    return command_tree.describe(click.Group(commands=[Lazy("bids")]))


@pytest.mark.parametrize(
    ("change", "report"),
    [
        ({"name": "upload"}, "moran bids push: gone"),
        ({"yes": None}, "moran bids push > --yes: gone"),
        ({"yes": click.Option(["--yes"])}, "--yes > values: lost 0"),
        ({"tls": click.Option(["--tls"], is_flag=True)}, "--no-tls: gone"),
        ({"buy": click.Option(["--buy"])}, "--buy > repeatable: gone"),
        ({"files": click.Argument(["file"], required=False)}, "argument 2 > values: lost many"),
        ({"files": click.Argument(["files"], nargs=-1, required=True)}, "2 is newly required"),
        ({"side": click.Option(["--side"], type=click.Choice(["demand"]))}, "lost supply"),
        ({"level": click.Option(["--level"], default=0.95, envvar="LEVEL")}, "-l: gone"),
        ({"level": click.Option(["--level", "-l"], default=0.95)}, "environment: gone"),
        ({"level": click.Option(["--level", "-l"], default=0.9)}, "was 0.95, is 0.9"),
        ({"level": click.Option(["--level"], type=click.FloatRange(0, 1))}, "takes: lost 19"),
        ({"new": click.Option(["--zone"], required=True)}, "--zone is newly required"),
    ],
)
def test_a_planted_break_is_reported(change, report):
    assert report in "\n".join(breaks(tree(), tree(**change)))


@pytest.mark.parametrize(
    "change",
    [
        {"new": click.Option(["--zone"])},
        {"yes": click.Option(["-y", "--yes"], is_flag=True)},
        {"side": click.Option(["--side"], type=click.Choice(["both", "demand", "supply"]))},
        {"market": click.Argument(["name"], required=False)},
    ],
)
def test_an_addition_passes(change):
    assert breaks(tree(), tree(**change)) == []
