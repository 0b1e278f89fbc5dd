"""`import ebas`."""

import os
import subprocess
import sys

import pytest

import app.client
import ebas
import solver
from solver.simulation.example import EXAMPLE_FILE, EXAMPLE_PERIOD
from tests.support.processes import CHECKOUT

PROGRAM = """
import sys
import app, migrations, store, worker
import ebas
from ebas import *

url, file, period = sys.argv[1], sys.argv[2], float(sys.argv[3])
assert app.MINE and migrations.MINE and store.MINE and worker.MINE
lightcurve = read_lightcurve(file)
solution = solve(lightcurve, Options(period=period))
plot_solution(lightcurve, solution, "figure.png")
with Client(url) as client:
    job = client.wait(client.submit(file, period=period, name="namesakes").id)
    assert isinstance(job.solution, Solution) and job.solution.verdict == solution.verdict == "good"
    assert [each.id for each in client.jobs(name="namesakes")] == [job.id]
    batch = client.submit_batch([file], options={"period": period})
    assert client.wait_batch(batch.id).counts.good == 1
    client.catalog("solutions.vot", name="namesakes")
"""


def test_it_offers_the_same_objects_as_the_older_imports():
    assert set(ebas.__all__) == {*solver.__all__, *app.client.__all__, "__version__"} <= set(dir(ebas))
    for module in (solver, app.client):
        for name in module.__all__:
            assert getattr(ebas, name) is getattr(module, name)
    with pytest.raises(AttributeError, match="'ebas' has no attribute 'slove'"):
        _ = ebas.slove


def test_neither_the_import_nor_the_client_loads_the_compiler():
    script = """
import sys, ebas
assert ebas.__version__ and "numpy" not in sys.modules
assert ebas.Client and "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], cwd=CHECKOUT, check=True)


def test_it_works_in_a_program_whose_packages_have_the_same_names_as_ours(api, tmp_path):
    for name in ("app", "worker", "store", "migrations"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "__init__.py").write_text("MINE = True")
    (tmp_path / "program.py").write_text(PROGRAM)
    command = [sys.executable, "program.py", api.url, EXAMPLE_FILE, str(EXAMPLE_PERIOD)]
    subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(CHECKOUT)}, check=True)
    assert "<TD>namesakes</TD>" in (tmp_path / "solutions.vot").read_text()


@pytest.mark.parametrize("name", ["solver.py", "solver/__init__.py"])
@pytest.mark.parametrize("program", ["import ebas", "import solver, ebas"])
def test_a_users_own_solver_is_named_as_what_is_in_the_way(tmp_path, name, program):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("print('it ran')")
    (tmp_path / "program.py").write_text(program)
    environment = os.environ | {"PYTHONPATH": str(CHECKOUT)}
    run = subprocess.run(
        [sys.executable, tmp_path / "program.py"], env=environment, capture_output=True, text=True
    )
    assert run.stderr.splitlines()[-1].startswith(f"ImportError: {tmp_path / name} hides EBAS's own package")
    assert ("it ran" in run.stdout) == ("solver" in program)


def test_the_reader_takes_options_as_solve_does():
    as_dictionary = ebas.read_lightcurve(EXAMPLE_FILE, {"period": 3.9, "time_system": "BJD"})
    assert as_dictionary.input == ebas.read_lightcurve(EXAMPLE_FILE, ebas.Options(time_system="BJD")).input
    assert as_dictionary.input.time_system == "BJD"
    with pytest.raises(ValueError, match="did you mean 'period'"):
        ebas.read_lightcurve(EXAMPLE_FILE, {"perod": 3.9})
