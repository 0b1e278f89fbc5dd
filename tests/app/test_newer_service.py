"""The client and `ebas submit`, before a later release that has words which they do not know."""

import csv
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import ebas
from solver.simulation.example import EXAMPLE_FILE, EXAMPLE_PERIOD
from tests.support.processes import run_ebas
from tests.support.samples import EXAMPLE

MOMENT = "2030-01-01T00:00:00Z"
VERDICT = "<i>doubtful</i>"
BATCH = {"id": "b", "name": "b", "created_at": MOMENT, "total": 1, "finished": True}
BATCH |= {"counts": {"doubtful": 1}, "models": {"triple": 1}, "configurations": {"double-contact": 1}}


@pytest.fixture(scope="module")
def solution(compiled):
    return ebas.solve(EXAMPLE, {"period": EXAMPLE_PERIOD}).model_dump(mode="json")


@pytest.fixture(scope="module")
def newer(solution):
    return solution | {
        "verdict": VERDICT,
        "model": "triple",
        "configuration": "double-contact",
        "parameters": solution["parameters"] | {"tilt": {"value": 1.0, "error": 0.1, "fixed": False}},
        "terms": [{"name": "dust", "band": "default", "delta_chi2": 30, "size": 0.1}],
        "other_models": [{"model": "disc", "configuration": "common-envelope", "delta_chi2": 4}],
        "physical": {"method": "seismology", "mass_p": {"value": 1.1}},
        "minima": [{"cycle": 0, "eclipse": "tertiary", "time": 1, "error": 0.1, "o_minus_c": 0}],
        "input": solution["input"] | {"photometry": "counts"},
        "unheard_of": 1,
    }


@pytest.fixture
def url(newer):
    job = {"id": "j", "name": "star", "batch_id": "b", "attempts": 1, "options": {}, "error": None}
    job |= {"created_at": MOMENT, "started_at": MOMENT}
    ended = job | {"status": "archived", "finished_at": MOMENT, "solution": newer}
    ended["review"] = {"decision": "defer", "note": "", "reviewed_at": MOMENT}
    polls = iter([job | {"status": "paused", "finished_at": None, "solution": None}, ended])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.answer(next(polls) if "/jobs/" in self.path else BATCH if "/batches" in self.path else None)

        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            self.answer(BATCH)

        def answer(self, body):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps(body or {"items": [ended], "next": None}).encode())

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.filterwarnings("error")
def test_the_client_keeps_the_words_as_they_came(url):
    with ebas.Client(url) as client:
        job, batch = client.wait("j"), client.wait_batch("b")
    solution = job.solution
    assert (job.status, job.review.decision, batch.models) == ("archived", "defer", {"triple": 1})
    assert (solution.verdict, solution.model, solution.configuration) == (VERDICT, "triple", "double-contact")
    assert (solution.terms[0].name, solution.physical.method) == ("dust", "seismology")
    assert ebas.Solution.model_validate_json(solution.model_dump_json()) == solution
    assert "&lt;i&gt;doubtful" in solution._repr_html_()
    assert "triple, double-contact" in solution._repr_html_()


def test_submit_prints_them_and_writes_its_catalogue(url, tmp_path):
    run = run_ebas("submit", EXAMPLE_FILE, "--url", url, "--output", tmp_path / "all.csv")
    assert (run.returncode, json.loads(run.stdout)["solution"]["verdict"]) == (0, VERDICT), run.stderr
    (row,) = csv.DictReader((tmp_path / "all.csv").read_text().splitlines())
    assert (row["verdict"], row["model"], row["terms"]) == (VERDICT, "triple", "dust")


@pytest.mark.parametrize(("field", "word"), [("model", "triple"), ("terms", "dust"), ("parameters", "tilt")])
def test_a_curve_that_would_be_wrong_is_neither_drawn_nor_exported(solution, newer, field, word):
    unknown = ebas.Solution.model_validate(solution | {field: newer[field]})
    for use in (ebas.phoebe_script, ebas.jktebop_input, lambda each: ebas.plot_solution(EXAMPLE, each)):
        with pytest.raises(ebas.InputError, match=word):
            use(unknown)


def test_what_is_no_word_is_still_refused_and_so_is_an_unknown_option(solution):
    with pytest.raises(ValueError, match="verdict"):
        ebas.Solution.model_validate(solution | {"verdict": 3})
    with pytest.raises(ValueError, match="configuration"):
        ebas.Options(configuration="double-contact")
