"""The built wheel, installed away from the checkout."""

import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.support.processes import CHECKOUT, serving
from tests.support.samples import assert_solves_example


@pytest.mark.wheel
def test_the_installed_wheel_migrates_and_solves(tmp_path):
    # A copy, so that nothing left by an earlier build can get into the wheel.
    leftovers = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "__pycache__", "ebas-data")
    source = shutil.copytree(CHECKOUT, tmp_path / "source", ignore=leftovers)
    pip = [sys.executable, "-m", "pip", "--quiet"]
    subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, source], check=True)
    shutil.rmtree(source)

    home = tmp_path / "venv"
    venv.create(home, symlinks=True)
    (wheel,) = tmp_path.glob("ebas-*.whl")
    subprocess.run([*pip, "--python", home / "bin/python", "install", "--no-deps", wheel], check=True)
    # Borrow this environment's libraries. Its own .pth files, which lead to the checkout, are not read.
    (packages,) = home.glob("lib/python*/site-packages")
    libraries = {sysconfig.get_path("purelib"), sysconfig.get_path("platlib")}
    (packages / "libraries.pth").write_text("\n".join(libraries))
    where = [home / "bin/python", "-c", "import solver; print(solver.__file__)"]
    assert Path(subprocess.check_output(where, cwd=home, text=True)).is_relative_to(packages)
    assert (packages / "solver/py.typed").exists()

    with serving(home / "bin/ebas", EBAS_WORKERS=1) as service:
        service.await_ready(seconds=600)
        for path in ("/", "/page/views/job.js", "/page/swagger/swagger-ui.css"):
            service.get(path).raise_for_status()
        body = service.get("/openapi.json").json()["paths"]["/v1/jobs"]["post"]["requestBody"]
        assert_solves_example(service.submit(body["content"]["application/json"]["example"], wait=60))
