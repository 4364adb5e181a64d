"""A daily model is computed some days at a time, so that memory does not grow with the history."""

from collections.abc import Iterator
from datetime import date, timedelta

from bondloom.pipeline.job import Job
from bondloom.pipeline.plan import Step

# These bound a batch's days times the rows that a day can have. The kernel's are all in memory.
BATCH_ROWS, VALUED_BATCH_ROWS = 48_000_000, 3_000_000


def room_for(job: Job) -> float:
    """How many times the usual rows, and memory, a batch gets: a month's, within reason."""
    return min(max(32 * job.most_live_bonds * job.index_count / VALUED_BATCH_ROWS, 1), 2)


def is_short(job: Job, since: date) -> bool:
    """Whether the prices from that day on would fit in the smallest batch."""
    days = (job.last_day - max(since, job.first_day)).days + 1
    return days * job.most_live_bonds <= VALUED_BATCH_ROWS // 2


def batches_of(step: Step, job: Job, since: date) -> Iterator[tuple[date, date]]:
    """Each batch's first and last day. Spark spreads its work by itself, and gets one batch."""
    first, last = max(since, job.first_day), job.last_day
    rows_a_day = job.most_live_bonds * (job.index_count if "index_id" in step.key else 1)
    values_every_day = step.feed and step.dated_by != "review_date"
    rows = round(room_for(job) * (VALUED_BATCH_ROWS if values_every_day else BATCH_ROWS))
    if values_every_day and "published" in step.tags:
        # These rows are in memory again as they are written.
        rows -= VALUED_BATCH_ROWS // 3
    days = rows // max(rows_a_day, 1) or 1
    while job.engine.name == "duckdb" and (last - first).days >= days:
        following = first + timedelta(days)
        # Whole months, if any fit, since an index's holdings are worked out a month at a time.
        if following.replace(day=1) > first:
            following = following.replace(day=1)
        yield first, following - timedelta(1)
        first = following
    yield first, last
