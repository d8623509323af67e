"""Notices on answers, jobs and pushes, and the clients' `fail_on`."""

import asyncio
import json
import pickle
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest
from click.testing import CliRunner
from google.protobuf import descriptor_pool, message_factory

import moran
from moran._push import group_uploads
from moran.cli import main
from support import toy_market
from support.desk import new_name
from support.relay import relay_to

pytestmark = pytest.mark.filterwarnings("ignore::moran.MoranWarning")

LAST = toy_market.LAST_DAY


def codes(notices):
    return [notice.code for notice in notices]


def with_a_slip(columns, period=None):
    """The last day's quantities, of one period or all, in a unit a thousand times too small."""
    wrong = (columns["date"] == str(LAST)) & (period is None or columns["period"] == period)
    columns["quantity"][wrong] *= 1000
    return columns


def test_an_answer_and_its_warnings_carry_the_same_notices(fitted):
    with pytest.warns(moran.MoranWarning) as caught:
        price = fitted("short").forecast().price()
    assert "short_history" in codes(price.basis.notices)
    assert tuple(one.message.notice for one in caught) == price.basis.notices
    assert tuple(one.message for one in price.basis.notices) == price.basis.warnings
    (cell,) = price.with_basis().to_dict()["notices"]
    assert set(cell.split()) == set(codes(price.basis.notices))


def test_a_push_has_the_notices_of_its_files_its_report_and_the_server(client, tmp_path):
    columns = with_a_slip(toy_market.bids(days=30))
    runs = [columns | {"run": [run] * len(columns["date"])} for run in "ab"]
    files = [toy_market.write(tmp_path / f"{n}.csv", run) for n, run in enumerate(runs)]
    upload = client.market(new_name()).push(files, moran.ReadOptions(where="run=a"))
    assert codes(upload.notices) == ["where_skips_files", *["last_day_large"] * 2, "looks_wrong"]
    assert upload.notices[-1].dates == (LAST,)


def test_a_period_of_a_push_has_the_notices_that_concern_it(client):
    upload = client.group(new_name()).push(with_a_slip(toy_market.periods(days=30), period=2))
    assert {(one.code, one.periods) for one in upload.notices} == {
        ("last_day_large", ("2",)),
        ("looks_wrong", ("2",)),
    }
    assert (upload.periods["1"].notices, upload.periods["2"].notices) == ((), upload.notices)


def test_a_push_that_returns_a_count_gives_its_notices_to_a_collector(client):
    market, load = client.market(new_name()), toy_market.load(ahead=0)
    market.push(toy_market.bids(days=30))
    load["load"][-1] *= 1000
    with moran.collect_notices() as found:
        changed = market.set_covariates(load)
    assert (type(changed), changed) == (int, toy_market.DAYS)
    assert [(one.code, one.dates, one.column) for one in found] == [
        ("looks_wrong", (LAST,), "load")
    ]


@pytest.mark.parametrize("action", ["ignore", "error"])
def test_fail_on_raises_whatever_the_warning_filters_say(address, fitted, action):
    name = fitted("short").id
    with (
        moran.Client(address, fail_on=["looks_wrong", "short_history"]) as client,
        warnings.catch_warnings(action=action),
        pytest.raises(moran.NoticeError, match="short_history") as caught,
    ):
        client.market(name).forecast().price()
    assert set(codes(caught.value.notices)) == {"short_history"}
    assert pickle.loads(pickle.dumps(caught.value)).notices == caught.value.notices


def test_other_notices_stay_warnings_at_the_callers_line(address, fitted):
    name = fitted("short").id
    with (
        moran.Client(address, fail_on="looks_wrong") as client,
        pytest.warns(moran.MoranWarning) as caught,
    ):
        price = client.market(name).forecast().price()
    assert tuple(one.message.notice for one in caught) == price.basis.notices
    assert caught[0].filename == __file__


def test_a_refusal_goes_before_fail_on_and_keeps_its_warnings(address):
    with (
        moran.Client(address, fail_on="any") as client,
        pytest.warns(moran.MoranWarning, match="far larger"),
        pytest.raises(moran.FailedPreconditionError),
    ):
        client.market(new_name()).push(with_a_slip(toy_market.bids(days=30)), strict=True)


def test_fail_on_covers_jobs_batches_and_files_of_past_bids(address, fitted, tmp_path):
    serving = fitted("short").info().serving_fit
    (tmp_path / "own.csv").write_text("date,side,price,quantity\n2024-08-01,buy,1,1\nsel 300\n")
    with moran.Client(address, fail_on="any") as client:
        job, market = client.fit_job(serving), client.market("short")
        with pytest.raises(moran.NoticeError) as caught:
            job.wait()
        assert caught.value.notices == job.notices
        assert tuple(one.message for one in job.notices) == job.warnings
        with pytest.raises(moran.NoticeError):
            client.prices([client.market("nowhere").forecast(), market.forecast()])
        with pytest.raises(moran.NoticeError, match="reading_note"):
            market.forecast(own_bids=tmp_path / "own.csv")


def test_a_push_in_parts_is_stored_whole_before_it_raises(address, monkeypatch):
    monkeypatch.setattr(group_uploads, "UPLOAD_BYTES", 13_000)  # two days
    bids = toy_market.periods(days=6)
    first_supply = (bids["date"] == str(toy_market.day(-5))) & (bids["side"] == "supply")
    with moran.Client(address, fail_on="any") as client, warnings.catch_warnings(action="error"):
        group = client.group(new_name())
        with pytest.raises(moran.NoticeError, match="side_missing"):
            group.push(toy_market.rows_where(bids, ~first_supply))
        assert [period.demand.days for period in group.info().periods] == [6, 6]


def test_a_thread_fails_only_on_its_own_notices(address, fitted, power):
    fitted("short")
    begun, ended = threading.Event(), threading.Event()
    with moran.Client(address, fail_on="short_history") as client, ThreadPoolExecutor(1) as pool:

        def questions():  # read within the call, which so stays open during the other
            begun.set()
            ended.wait(60)
            yield client.market("power").forecast()

        clean = pool.submit(client.prices, questions())
        begun.wait(60)
        try:
            with pytest.raises(moran.NoticeError):
                client.market("short").forecast().price()
        finally:
            ended.set()
        assert clean.result()[0].median


def test_a_task_fails_only_on_its_own_notices(address, fitted, power):
    async def ask(names):
        async with moran.AsyncClient(address, fail_on=["short_history"]) as client:
            calls = (client.market(name).forecast().price() for name in names)
            return await asyncio.gather(*calls, return_exceptions=True)

    outcomes = asyncio.run(ask([fitted("short").id, power.id] * 4))
    assert list(map(type, outcomes)) == [moran.NoticeError, moran.Price] * 4


def test_an_unknown_code_is_refused_with_the_nearest():
    with pytest.raises(moran.InvalidArgumentError, match="the nearest is short_history"):
        moran.Client(fail_on=["shorthistory"])


class WithoutNotices:
    """A relay's channel, whose replies are those of a server from before notices."""

    def __init__(self, channel):
        self.channel = channel

    def stream_stream(self, path):
        rpc = descriptor_pool.Default().FindMethodByName(path[1:].replace("/", "."))
        reply = message_factory.GetMessageClass(rpc.output_type)

        def read(data):
            return self.strip(reply.FromString(data)).SerializeToString()

        return self.channel.stream_stream(path, response_deserializer=read)

    def strip(self, message):
        for field, value in message.ListFields():
            if field.name == "notices":
                message.ClearField("notices")
            elif field.name in ("basis", "status"):
                self.strip(value)
        return message


@pytest.fixture
def older_server(address):
    with relay_to(address) as relay:
        relay.channel = WithoutNotices(relay.channel)
        yield relay.address


def test_the_warnings_of_an_older_server_are_notices_without_a_code(older_server, fitted):
    serving = fitted("short").info().serving_fit
    for line, part in (("price short", "basis"), (f"jobs show {serving}", "status")):
        words = f"{line} --json --fail-on any --server {older_server}".split()
        result = CliRunner().invoke(main, words)
        found = json.loads(result.stdout)[part]
        assert result.exit_code == 9
        assert [(one["code"], one["message"]) for one in found["notices"]] == [
            ("unspecified", text) for text in found["warnings"]
        ]


def test_the_suspects_of_an_older_server_look_wrong(older_server):
    bids = toy_market.bids(days=90)
    days = tuple(toy_market.day(-back) for back in range(70, 0, -10))
    for day in days:
        bids["quantity"][bids["date"] == str(day)] *= 1000
    with (
        moran.Client(older_server, fail_on="any") as client,
        pytest.raises(moran.NoticeError) as caught,
    ):
        client.market(new_name()).push(bids)
    assert [(one.code, one.dates) for one in caught.value.notices] == [
        *(("looks_wrong", (day,)) for day in days[2:]),
        ("more_looks_wrong", days[:2]),
    ]
