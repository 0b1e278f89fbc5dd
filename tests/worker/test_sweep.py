import time
from unittest.mock import Mock

import pytest
from sqlalchemy.exc import OperationalError

from store import disk, jobs, leases, recovery
from tests.support.samples import create, new_job
from worker.settings import Settings
from worker.sweep import Sweep

EXPIRED = -1


@pytest.mark.parametrize("outage", ["full", "away"])
def test_leases_that_lapse_in_an_outage_do_not_count_but_later_ones_do(engine, monkeypatch, outage):
    job, sweep = create(engine, new_job()), Sweep(engine, Mock(), Settings(lease_seconds=20))

    def status_after_lapse():
        assert leases.claim_next(engine, EXPIRED)
        sweep.run()
        return jobs.get(engine, "", job.id).status

    with monkeypatch.context() as patch:
        if outage == "full":
            patch.setattr(disk, "is_full", lambda _: True)
            assert status_after_lapse() == "queued"
        else:
            patch.setattr(recovery, "has_lapsed", Mock(side_effect=OperationalError(None, None, OSError())))
            sweep.run()
    assert [status_after_lapse() for _ in range(4)] == ["queued"] * 4
    clock = time.monotonic
    monkeypatch.setattr(time, "monotonic", lambda: clock() + 41)
    assert [status_after_lapse() for _ in range(3)] == ["queued", "queued", "failed"]
