"""What a worker must reproduce before it plays a job. Each witness runs here, and then there."""

from collections.abc import Callable
from functools import partial

from sponge_q.common.errors import SpongeQError
from sponge_q.user_code.survey import Survey
from sponge_q.workers.packing import Witness
from .job import Job


def witness_of(job: Job, first_trials: Callable[[], object] | None) -> Witness:
    """`first_trials` plays a few, and returns all that they show."""
    return partial(_evidence, job, first_trials)


def _evidence(job: Job, first_trials: Callable[[], object] | None) -> dict[str, object]:
    """A setting may steer only rare runs, so the modules that a worker loads afresh are read."""
    evidence: dict[str, object] = {
        f"the variables of the module {module.__name__}, which the code imports as it runs,": [
            one.digest for one in Survey([module], is_portable=True).variables
        ]
        for module in job.watch().survey.imported_late
    }
    try:
        evidence["the first trials"] = first_trials and first_trials()
    except SpongeQError as error:
        evidence["the first trials"] = type(error).__name__
    return evidence
