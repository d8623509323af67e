"""The gRPC server with every service on it."""

import pkgutil
from importlib import import_module

import grpc
from grpc_health.v1 import health, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from moran import v1
from moran_service.api.servicers.backtests import BacktestService
from moran_service.api.servicers.depth import DepthService
from moran_service.api.servicers.effects import EffectService
from moran_service.api.servicers.fits import FitService
from moran_service.api.servicers.forecasts import ForecastService
from moran_service.api.servicers.groups import GroupService
from moran_service.api.servicers.markets import MarketService
from moran_service.api.servicers.planning import PlanningService
from moran_service.api.servicers.published_prices import PublishedPriceService
from moran_service.api.servicers.suspects import SuspectService
from moran_service.api.transport.interceptor import Interceptor
from moran_service.api.transport.upload_stream import UploadReader
from moran_service.limits import MIB
from moran_service.settings import ServerSettings
from moran_service.store.database import Database
from moran_service.usecases.answers.effects import Effects
from moran_service.usecases.answers.forecasts import Forecasts
from moran_service.usecases.answers.planning import Planning
from moran_service.usecases.data.checks import Checks
from moran_service.usecases.data.depth import Depths
from moran_service.usecases.data.group_uploads import GroupUploads
from moran_service.usecases.data.groups import Groups
from moran_service.usecases.data.market_data import MarketData
from moran_service.usecases.data.markets import Markets
from moran_service.usecases.data.published import PublishedPrices
from moran_service.usecases.data.uploads import Uploads
from moran_service.usecases.jobs import Jobs

# Every service in the protos. Its servicer is the class of the same name.
_SERVICES = [
    service
    for module in pkgutil.iter_modules(v1.__path__, "moran.v1.")
    if module.name.endswith("_pb2")
    for service in import_module(module.name).DESCRIPTOR.services_by_name.values()
]
SERVICE_NAMES = tuple(service.full_name for service in _SERVICES)


def grpc_server(
    settings: ServerSettings,
    database: Database,
    forecasts: Forecasts,
    interceptor: Interceptor,
    health_service: health.HealthServicer,
) -> grpc.Server:
    """A server that has no port yet."""
    limits = settings.limits
    server = grpc.server(
        interceptor.pool,
        interceptors=[interceptor],
        options=[
            ("grpc.so_reuseport", 0),  # or a second server would share the port, silently
            ("grpc.max_receive_message_length", min(limits.max_message_mib * MIB, 2**31 - 1)),
            # Or gRPC would take in the whole request of every call that waits for its turn.
            ("grpc.http2.bdp_probe", 0),
            # Find vanished callers, whose streams hold threads, and let callers find us gone.
            ("grpc.keepalive_time_ms", 60_000),
            ("grpc.keepalive_permit_without_calls", 1),
            ("grpc.http2.min_ping_interval_without_data_ms", 5_000),
        ],
    )
    jobs = Jobs(database, limits, settings.fit_seconds)
    uploads, reader = Uploads(database, limits), UploadReader(limits)
    data = MarketData(database, limits)
    servicers = (
        MarketService(Markets(database, limits), data, uploads, reader),
        GroupService(Groups(database, limits), GroupUploads(uploads), reader),
        PublishedPriceService(data, PublishedPrices(database)),
        DepthService(Depths(database, limits)),
        SuspectService(Checks(database, forecasts.cache.memory)),
        ForecastService(forecasts, limits),
        PlanningService(Planning(forecasts), limits),
        EffectService(Effects(database, forecasts.cache)),
        FitService(jobs),
        BacktestService(jobs),
    )
    by_name = {type(servicer).__name__: servicer for servicer in servicers}
    for service in _SERVICES:
        stubs = import_module(service.file.name.replace("/", ".").replace(".proto", "_pb2_grpc"))
        getattr(stubs, f"add_{service.name}Servicer_to_server")(by_name[service.name], server)
    health_pb2_grpc.add_HealthServicer_to_server(health_service, server)
    listed = (*SERVICE_NAMES, health.SERVICE_NAME, reflection.SERVICE_NAME)
    reflection.enable_server_reflection(listed, server)
    return server
