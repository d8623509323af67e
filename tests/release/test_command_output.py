import pytest

import moran
from release import command_output
from release.records import RELEASES, breaks, read, require_no_breaks


@pytest.fixture(scope="module", params=RELEASES, ids=lambda path: path.name)
def replay(request, tmp_path_factory):
    """A release's facts, today's for the same lines, and the shell that ran them."""
    released = read(request.param / "output.json")
    with command_output.shell(tmp_path_factory.mktemp("output")) as run:
        yield released, {line: run(line) for line in released}, run


def test_exit_codes_fields_and_columns_keep_the_release(replay):
    released, today, _ = replay
    require_no_breaks(released, today)


def breaks_of(line, replay):
    released, _, run = replay
    return breaks(released[line], run(line))


@pytest.mark.parametrize(
    ("edit", "reports"),
    [
        (lambda columns: columns | {"planted": columns["market"]}, []),
        (
            lambda columns: {"planted": columns["market"]} | columns,
            ["columns > market: was 1, is 2"],
        ),
        (lambda columns: dict(list(columns.items())[1:]), ["columns > market: gone"]),
    ],
)
def test_a_column_may_only_be_added_at_the_end(replay, monkeypatch, edit, reports):
    columns = moran.Table.to_dict
    monkeypatch.setattr(moran.Table, "to_dict", lambda table: edit(columns(table)))
    assert breaks_of("markets --csv", replay)[:1] == reports


def test_a_lost_json_field_is_reported(replay, monkeypatch):
    price = moran.Forecast.price

    def without_median(*arguments, **options):
        answer = price(*arguments, **options)
        answer.message.price.ClearField("median")
        return answer

    monkeypatch.setattr(moran.Forecast, "price", without_median)
    assert breaks_of("price power --json", replay) == ["fields > .price.median: gone"]


def test_a_changed_exit_code_is_reported(replay, monkeypatch):
    def refuse(*arguments, **options):
        raise moran.InvalidArgumentError("no such market")

    monkeypatch.setattr(moran.Forecast, "price", refuse)
    assert breaks_of("price nowhere", replay) == ["exit code: was 3, is 2"]
