"""The status of a fit or a backtest, as a message."""

from moran.v1 import job_pb2 as pb
from moran_service.api.messages import enums, fields
from moran_service.api.messages.notices import notice_fields
from moran_service.store.codec import decode_notices
from moran_service.store.jobs import Job


def status_message(job: Job) -> pb.JobStatus:
    return pb.JobStatus(
        state=enums.number(pb.JobState, job.state),
        progress=job.progress,
        simulations=job.simulations,
        attempts=job.attempts,
        error=job.error,
        **notice_fields(decode_notices(job.result) if job.result else ()),
        data_version=job.data_version,
        create_time=fields.timestamp(job.created_at),
        start_time=fields.timestamp(job.started_at),
        end_time=fields.timestamp(job.ended_at),
    )
