"""The classes over HTTP: in a job, the filters, the order of doubt and the catalogue."""

import csv

import numpy as np
import pytest

from tests.support.binaries import PERIOD, observe
from tests.support.variables import as_json, observed, sawtooth


@pytest.fixture
def jobs(api, request):
    """Under one name, by which the lists leave out other tests' jobs."""
    stars = {
        "binary": (observe(), PERIOD),
        "cepheid": (observed(sawtooth(5.31, 0.7, 0.28)), 10.62),
        "doubtful": (observed(lambda time: 0.1 * np.sin(2 * np.pi * time / 0.17), noise=0.04), 0.34),
    }
    return {
        kind: api.submit(as_json(*star) | {"name": request.node.name}, wait=60)
        for kind, star in stars.items()
    }


def test_the_classes_are_filtered_ordered_and_catalogued(api, jobs):
    kinds, name = {job["id"]: kind for kind, job in jobs.items()}, jobs["binary"]["name"]

    def listed(**query):
        page = api.get("/v1/jobs", params={"name": name, **query}).json()
        return [kinds[job["id"]] for job in page["items"]], page["next"]

    assert listed(classification="pulsating")[0] == ["cepheid"]
    assert listed(eclipsing_min=0.99)[0] == ["binary"]
    assert listed(eclipsing_min=0.01, eclipsing_max=0.99)[0] == ["doubtful"]
    assert listed(flag="not_a_binary", order="doubt")[0] == ["cepheid"]
    first, cursor = listed(order="doubt", limit=1)
    rest = listed(order="doubt", cursor=cursor)[0]
    assert (first, sorted(rest)) == (["doubtful"], ["binary", "cepheid"])
    assert api.get("/v1/jobs", params={"classification": "cepheid"}).status_code == 422

    catalog = api.get("/v1/catalog", params={"name": name, "classification": "pulsating"}).text
    (row,) = csv.DictReader(catalog.splitlines())
    classes = jobs["cepheid"]["solution"]["classification"]
    assert (row["classification"], row["alternative_type"]) == ("pulsating", "cepheid")
    assert float(row["classification_period"]) == pytest.approx(classes.pop("period"))
    assert {name: float(row[name]) for name in classes} == pytest.approx(classes)
    assert api.get(f"/v1/jobs/{jobs['cepheid']['id']}/plot.png").content.startswith(b"\x89PNG")
