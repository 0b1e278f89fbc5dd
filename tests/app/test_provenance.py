"""Which release, options and bytes gave a result."""

import hashlib
import json
import re
from dataclasses import replace

import numba
import numpy as np
import pytest

import ebas
from solver.data.digests import file_sha256
from solver.simulation.example import EXAMPLE_FILE, EXAMPLE_PERIOD
from store import leases
from tests.support.files import CSV, ERROR, MAG, TIME, parquet, text
from tests.support.processes import CHECKOUT, run_ebas
from tests.support.samples import EXAMPLE, as_request, create, new_job, repeatable_part
from worker import job_data
from worker.settings import Settings

QUICK = {"period": EXAMPLE_PERIOD, "effort": "fast", "errors": "none"}


def sha256(content):
    return hashlib.sha256(content).hexdigest()


def digest_in(job):
    return job["solution"]["provenance"]["input_sha256"]


def test_the_service_the_command_and_the_library_give_the_same_record(api):
    expected = {
        "options": ebas.Options(**QUICK).model_dump(mode="json"),
        "input_sha256": sha256(EXAMPLE_FILE.read_bytes()),
        "versions": {"ebas": ebas.__version__, "numpy": np.__version__, "numba": numba.__version__},
    }
    assert expected["options"]["bootstrap_samples"] == 25
    with ebas.Client(api.url) as client:
        job = client.wait(client.submit(EXAMPLE_FILE, options=QUICK).id)
        batch = client.wait_batch(client.submit_batch([EXAMPLE_FILE], options=QUICK).id)
        solutions = [job.solution, next(client.jobs(batch_id=batch.id)).solution]
    solutions += [ebas.solve(EXAMPLE_FILE, QUICK), ebas.solve(ebas.read_lightcurve(EXAMPLE_FILE), QUICK)]
    records = [solution.provenance.model_dump(mode="json") for solution in solutions]
    for answer in (
        json.loads(run_ebas("solve", EXAMPLE_FILE, "--options", json.dumps(QUICK)).stdout),
        api.post(f"/v1/jobs/{job.id}/refit?wait=60", json={}).json(),
    ):
        records.append(answer["solution"]["provenance"])
    assert records == [expected] * 6


@pytest.mark.parametrize(
    "options", [{}, {"period": EXAMPLE_PERIOD, "seed": 3, "teff": [6000, 100], "terms": []}]
)
def test_the_recorded_options_give_the_solution_again(options):
    first = json.loads(ebas.solve(EXAMPLE_FILE, options).model_dump_json())
    again = json.loads(ebas.solve(EXAMPLE_FILE, first["provenance"]["options"]).model_dump_json())
    assert (repeatable_part(again), again["provenance"]) == (repeatable_part(first), first["provenance"])


def test_the_digest_is_that_of_what_was_sent(api):
    job = api.submit(as_request(options=QUICK), wait=60)
    assert digest_in(job) == sha256(api.get(f"/v1/jobs/{job['id']}/upload").content)

    form, other = {"options": json.dumps(QUICK)}, text("HJD,mag,err", "{},{},{}", TIME + 900, MAG, ERROR)
    files = [("file", ("one.csv", CSV)), ("file", ("other.csv", other))]
    assert digest_in(api.post("/v1/jobs?wait=60", files=files, data=form).json()) == sha256(
        (CSV + other).encode()
    )

    stars = parquet({"objectid": [1, 2], "hjd": [TIME] * 2, "mag": [MAG] * 2, "magerr": [ERROR] * 2})
    batch = api.post("/v1/batches?wait=60", files={"file": ("two.parquet", stars)}, data=form).json()
    jobs = api.get("/v1/jobs", params={"batch_id": batch["id"]}).json()["items"]
    assert [digest_in(job) for job in jobs] == [sha256(stars)] * 2


def test_arrays_have_the_digest_of_their_points():
    def digest(**arrays):
        lightcurve = ebas.Lightcurve.from_arrays(TIME, **{"mag": MAG, "error": ERROR} | arrays)
        return ebas.solve(lightcurve, QUICK).provenance.input_sha256

    assert digest() == digest(mag=MAG.tolist())
    assert len({digest(), digest(mag=MAG + 0.001), digest(error=2 * ERROR), digest(band="V")}) == 4


def test_points_that_an_earlier_release_stored_get_the_digest_of_their_upload(engine):
    create(engine, new := new_job(lightcurve=replace(EXAMPLE, digests=None)))
    lease = leases.claim_next(engine, 60)
    lightcurve = job_data.load(engine, lease.job_id, {}, Settings()).lightcurve
    assert file_sha256(lightcurve) == sha256(new.upload.content)


def test_points_that_were_changed_after_reading_do_not_claim_the_file():
    copied, in_place = replace(EXAMPLE, error=2 * EXAMPLE.error), ebas.read_lightcurve(EXAMPLE_FILE)
    in_place.value[0] += 0.01
    digests = {ebas.solve(each, QUICK).provenance.input_sha256 for each in (EXAMPLE, copied, in_place)}
    assert len(digests) == 3


def test_the_changelog_begins_with_this_version():
    assert re.search(r"(?m)^## (\S+)", (CHECKOUT / "CHANGELOG.md").read_text())[1] == ebas.__version__
