import json
import re
import secrets
from contextlib import nullcontext

import grpc
import pytest

from moran.v1 import fit_pb2, forecast_pb2, market_pb2
from moran_service.api.transport import access
from moran_service.errors import StartupError
from moran_service.settings import AccessSettings
from support.rpc import METHODS, Api, made_up, refused, request_of
from support.servers import make_certificates, serve

WRITER, READER, OWNER = (secrets.token_hex(16) for _ in range(3))
WRITES = {
    *("CreateMarket", "UpdateMarket", "DeleteMarket", "UploadCurves", "DeleteCurves"),
    *(
        f"{verb}{kind}Job"
        for verb in ("Create", "Cancel", "Delete")
        for kind in ("Fit", "Backtest")
    ),
    *("SetKnownValues", "CreateGroup", "UpdateGroup", "DeleteGroup", "UploadGroupCurves"),
    *("SetPublishedPrices", "ConfirmDays", "SetDepth", "DeleteDepth"),
}


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    return make_certificates(tmp_path_factory.mktemp("certificates"))


@pytest.fixture(scope="module")
def guarded(tmp_path_factory, certificates):
    folder = tmp_path_factory.mktemp("guarded")
    (folder / "tokens").write_text(f"# the desk\n{WRITER} write\n\n{READER} read\n")
    flags = [*certificates.mutual_tls_flags, "--tokens-file", folder / "tokens", "--workers", "0"]
    env = {"MORAN_TOKENS": f"{OWNER} write mine,spare", "MORAN_LOG_LEVEL": "debug"}
    with serve(folder / "db", *flags, env=env, fresh=True) as server:
        yield server


def identity(authority, holder):
    files = (authority.ca, holder.client_key, holder.client_cert)
    return grpc.ssl_channel_credentials(*(file.read_bytes() for file in files))


@pytest.fixture
def connect(guarded, certificates):
    return lambda token: Api(
        guarded.address, token=token, credentials=identity(certificates, certificates)
    )


def test_failed_handshakes_leave_the_log_as_json(guarded, certificates, connect, tmp_path):
    nameless = grpc.ssl_channel_credentials(certificates.ca.read_bytes())
    for credentials in (None, nameless, identity(certificates, make_certificates(tmp_path))):
        with Api(guarded.address, credentials=credentials) as api, pytest.raises(grpc.RpcError):
            api.serving()
    before = len(guarded.events("call_refused"))
    with connect(READER) as api, refused("PERMISSION_DENIED", "WRITE_SCOPE_REQUIRED"):
        api.new_market()
    guarded.wait_for("call_refused", before + 1)
    assert all(json.loads(line) for line in guarded.log.splitlines())


def call_on(api, method, market, collection="markets"):
    """Call any method, with every field that names a market, a group or a job naming this one."""
    kind = "backtest" if "Backtest" in method.name else "fit"
    if "Group" in method.name or method.name == "ForecastDay":
        collection = "groups"
    name = f"{collection}/{market}"
    job = f"{name}/{kind}Jobs/1"
    resource = (
        {"name": name} if re.fullmatch("(Create|Update)(Market|Group)", method.name) else name
    )
    values = {
        "name": job if "Job" in method.name else name,
        "market": resource,
        "group": resource,
        "market_id": market,
        "group_id": market,
        "fit": job,
        "backtest": job,
        "query": {"market": name},
        "side": 1,
        "price_limit": 1,
    }
    return api.send(method, request_of(method, values))


def test_mutual_tls_admits_only_the_authoritys_clients(guarded, certificates, connect, tmp_path):
    anonymous = grpc.ssl_channel_credentials(certificates.ca.read_bytes())
    for credentials in (None, anonymous, identity(certificates, make_certificates(tmp_path))):
        with Api(guarded.address, credentials=credentials) as api, pytest.raises(grpc.RpcError):
            api.serving()
    with connect(None) as api:
        assert api.serving()  # health needs no token


def test_plain_tls_needs_no_client_certificate(certificates, tmp_path):
    credentials = grpc.ssl_channel_credentials(certificates.ca.read_bytes())
    with (
        serve(tmp_path / "db", *certificates.tls_flags, "--workers", "0") as server,
        Api(server.address, credentials=credentials) as api,
    ):
        assert api.new_market()


@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.name)
def test_every_method_checks_token_scope_and_market(connect, method):
    with connect(None) as api, refused("UNAUTHENTICATED", "TOKEN_MISSING"):
        call_on(api, method, "theirs")
    with connect(WRITER[:-1]) as api, refused("UNAUTHENTICATED", "TOKEN_UNKNOWN"):
        call_on(api, method, "theirs")
    if method.name in WRITES:
        with connect(READER) as api, refused("PERMISSION_DENIED", "WRITE_SCOPE_REQUIRED"):
            call_on(api, method, "theirs")
    if method.name not in ("ListMarkets", "ListGroups", "BatchForecastIntersections"):
        with connect(OWNER) as api, refused("PERMISSION_DENIED", "MARKET_NOT_ALLOWED"):
            call_on(api, method, "theirs")
    if re.search(
        "Job|Group[^s]|Group$|Values|Prices|Suspects|Confirm|DeleteCurves|List(Post|Back)"
        "|List(Hyper|Covariate)|Depth",
        method.name,
    ):
        # Nor does a market's name cover the group that is spelled alike.
        with connect(OWNER) as api, refused("PERMISSION_DENIED", "MARKET_NOT_ALLOWED"):
            call_on(api, method, "mine", "groups")


def test_lists_and_batches_show_a_token_its_own_markets(guarded, connect):
    with connect(WRITER) as writer, connect(READER) as reader, connect(OWNER) as owner:
        for api, name in ((owner, "markets/mine"), (writer, "markets/other")):
            api.upload(name, made_up(12), create_market=True)
            api.start_fit(name)
        for api, count in ((reader, 2), (owner, 1)):
            assert len(api.markets.ListMarkets(market_pb2.ListMarketsRequest()).markets) == count
            jobs = api.fits.ListFitJobs(fit_pb2.ListFitJobsRequest(market="markets/-")).fit_jobs
            assert len(jobs) == count
        requests = [{"query": {"market": f"markets/{name}"}} for name in ("mine", "other")]
        batch = forecast_pb2.BatchForecastIntersectionsRequest(requests=requests)
        results = owner.forecasts.BatchForecastIntersections(batch).results
    assert [result.error.reason for result in results] == ["NO_FIT", "MARKET_NOT_ALLOWED"]
    public = guarded.log + guarded.scrape()
    assert not any(token[:-1] in public for token in (WRITER, READER, OWNER))


@pytest.mark.parametrize(
    ("settings", "host", "metrics_host", "advice"),
    [
        ({}, "[::1]", "localhost", None),
        ({}, "0.0.0.0", None, "--allow-insecure"),
        ({"tls_cert": "c"}, "[::]", None, "--allow-insecure"),
        ({"tokens": "t"}, "desk.example", None, "--allow-insecure"),
        ({"tls_cert": "c", "tokens": "t"}, "0.0.0.0", "127.0.0.1", None),
        ({"tls_cert": "c", "tls_client_ca": "a"}, "0.0.0.0", "0.0.0.0", "--public-metrics"),
        ({"public_metrics": True}, "127.0.0.1", "0.0.0.0", None),
        ({"allow_insecure": True}, "0.0.0.0", "0.0.0.0", None),
    ],
)
def test_listening_beyond_loopback_takes_protection_or_a_flag(settings, host, metrics_host, advice):
    with pytest.raises(StartupError, match=advice) if advice else nullcontext():
        access.check_exposure(AccessSettings(**settings), host, metrics_host)


@pytest.mark.parametrize(
    "text",
    [
        "# none",
        "short read",
        WRITER,
        f"{WRITER} admin",
        f"{WRITER} read ,",
        f"read {WRITER}",
        f"{WRITER} read;{WRITER} write",
    ],
    ids=range(7),
)
def test_bad_tokens_stop_the_start_without_being_shown(text):
    with pytest.raises(StartupError, match="MORAN_TOKENS") as raised:
        access.Tokens.load(AccessSettings(tokens=text))
    assert WRITER not in str(raised.value)


def test_a_key_of_another_certificate_is_named(certificates):
    settings = AccessSettings(tls_cert=certificates.server_cert, tls_key=certificates.client_key)
    with pytest.raises(StartupError, match="the certificate's own"):
        access.credentials(settings)
