"""A small file is read, or refused for its real cause, at a small cost."""

import gzip
import json
import pickle
import resource
import signal
import subprocess
import sys

import numpy as np
import pytest

from solver import InputError, Options
from solver.data.readers.budget import bounded_read
from solver.data.readers.formats import load
from solver.data.readers.limits import Limits
from solver.data.readers.splitting import split_by_star
from tests.support import costly
from tests.support.files import CSV, ERROR, MAG, TIME, assert_is_the_curve, parquet, read
from tests.support.processes import CHECKOUT, run_ebas

IN_A_PROCESS = """
from solver.data.readers.budget import bounded_read
from solver.data.readers.limits import Limits
with bounded_read(Limits(max_read_seconds=0.1), 0, exits_if_stuck=True):
    sum(range(10**12))  # One call, which Python does not interrupt.
"""


def inspected(path, content, **limits):
    path.write_bytes(content)
    return json.loads(run_ebas("inspect", path, **limits).stdout)


def test_empty_cells_in_a_sheets_last_column_are_passed_over():
    rows = b"".join(b'<row r="%d"><c r="XFD%d"/></row>' % (n, n) for n in range(100, 20_000))
    late = b'<row r="20000"><c r="A20000"><v>2459999.5</v></c><c r="B20000"><v>17.125</v></c>'
    late += b'<c r="C20000"><v>0.01</v></c><c r="XFD20000"/></row>'
    with bounded_read(Limits(max_read_seconds=1000, max_read_memory_bytes=40e6), 0):
        lightcurve = read(costly.workbook(inserted=rows + late))
    assert_is_the_curve(lightcurve, [*TIME, 2459999.5], [*MAG, 17.125], [*ERROR, 0.01])


@pytest.mark.parametrize(
    ("part", "before", "element", "cause"),
    [
        (costly.STYLES, b"</cellXfs>", b"<xf/>", "styles"),
        (costly.STYLES, b"</fonts>", b"<font/>", "styles"),
        ("[Content_Types].xml", b"</Types>", b'<Default Extension="a" ContentType="b"/>', "Content_Types"),
    ],
)
def test_a_workbook_with_a_bloated_part_is_refused_by_its_name(part, before, element, cause):
    assert_is_the_curve(read(costly.workbook(part, before, element * 100)))
    with pytest.raises(InputError, match=cause) as refusal:
        read(costly.workbook(part, before, element * 600_000))
    assert refusal.value.code == "too_costly"


def test_a_fits_file_is_read_no_further_than_its_lightcurve():
    assert_is_the_curve(read(costly.fits_with_images(before=100, after=5000)))
    with pytest.raises(InputError, match="over 2000 extensions") as refusal:
        read(costly.fits_with_images(before=2001, after=0))
    assert refusal.value.code == "too_costly"


@pytest.mark.parametrize("is_nested", [False, True])
def test_text_that_is_not_used_is_not_spelt_out(tmp_path, is_nested):
    content = costly.wordy_parquet(100_000, 25, is_nested=is_nested)  # 500 MB, if it were
    found = inspected(tmp_path / "words.parquet", content, EBAS_MAX_READ_MEMORY_BYTES=300 * 10**6)
    assert (found["error"], found["n_points"]) == (None, 100_000)


def test_a_star_that_is_split_off_carries_only_its_own_words():
    stars, images = np.repeat(np.arange(200), 60), [f"image {n}" for n in range(200 * 60)]
    content = parquet(
        {"objectid": stars, "hjd": np.tile(TIME, 200), "mag": np.tile(MAG, 200), "frame": images}
    )
    *_, (_, last) = split_by_star(load(content, Limits())[0], Options())
    assert len(pickle.dumps(last)) < 10_000
    assert last.column("frame").cells.tolist() == images[-60:]


def test_text_that_is_used_keeps_its_words_and_its_gaps():
    observers = ["ann", None, "bob"] * 20
    columns = {"hjd": TIME, "mag": MAG, "err": ERROR, "filter": ["V", "B"] * 30, "who": observers}
    lightcurve = read(parquet(columns), columns={"origin": "who"})
    assert lightcurve.band.tolist() == columns["filter"]
    origins = lightcurve.origin.tolist()
    assert origins == origins[:3] * 20
    assert [name in origin for name, origin in zip(("ann", "bob"), origins[0:3:2], strict=True)] == [True] * 2
    assert len(set(origins)) == 3


@pytest.mark.parametrize("command", ["inspect", "solve"])
@pytest.mark.parametrize(
    "limit",
    [{"EBAS_MAX_READ_SECONDS": 1.5}, {"EBAS_MAX_READ_MEMORY_BYTES": 150 * 10**6}],
    ids=["time", "memory"],
)
def test_any_other_costly_file_meets_a_limit_and_the_next_is_read(compiled, tmp_path, command, limit):
    (tmp_path / "slow.xlsx").write_bytes(costly.slow_workbook())
    (tmp_path / "good.csv").write_text(CSV)
    generous = {"EBAS_MAX_READ_SECONDS": 1000, "EBAS_MAX_READ_MEMORY_BYTES": 10**10}
    flags = ("--jobs", 1, "--period", 2.5) if command == "solve" else ()
    run = run_ebas(command, "slow.xlsx", "good.csv", *flags, cwd=tmp_path, **generous | limit)
    slow, good = (json.loads(line)["error"] for line in run.stdout.splitlines())
    assert (slow["code"], good) == ("too_costly", None)
    assert next(iter(limit)) in slow["message"]


def test_the_process_is_left_as_it_was():
    def state():
        timer, handler = signal.getitimer(signal.ITIMER_REAL), signal.getsignal(signal.SIGALRM)
        return timer, handler, resource.getrlimit(resource.RLIMIT_DATA)

    before = state()
    with pytest.raises(InputError, match="memory"), bounded_read(Limits(), 0, exits_if_stuck=True):
        bytearray(2 * 10**9)
    assert state() == before


def test_a_process_that_cannot_be_interrupted_ends_and_says_where():
    run = subprocess.run([sys.executable, "-c", IN_A_PROCESS], cwd=CHECKOUT, capture_output=True, timeout=120)
    assert (run.returncode, b"Timeout" in run.stderr, b"line 5" in run.stderr) == (1, True, True)


@pytest.mark.parametrize("cells", ["[]," * 5 * 10**6 + "1", f'"{"x" * 4 * 10**7}"'], ids=["many", "long"])
def test_json_that_meets_the_limit_on_memory_is_refused_in_good_order(tmp_path, cells):
    content = gzip.compress(f'{{"time": [{cells}]}}'.encode(), compresslevel=1)
    found = inspected(tmp_path / "star.json.gz", content, EBAS_MAX_READ_MEMORY_BYTES=60 * 10**6)
    assert found["error"]["code"] == "too_costly"


@pytest.mark.parametrize(
    ("band", "meant"), [(r"\ud83d\ude00", "😀"), (r"\\ud83d", r"\ud83d"), (r"\ud83d", None)]
)
def test_half_a_character_in_json_is_refused(band, meant):
    content = f'{{"time": {TIME.tolist()}, "mag": {MAG.tolist()}, "band": "{band}"}}'
    if meant:
        assert set(read(content).band) == {meant}
        return
    with pytest.raises(InputError, match="half of a Unicode"):
        read(content)


def test_a_larger_file_is_given_more():
    limits = Limits(max_read_seconds=8, max_read_memory_bytes=100)
    sizes = (1, 10**6, 9 * 10**6)
    assert [(limits.read_seconds(n), limits.read_memory_bytes(n)) for n in sizes] == [
        (8, 100),
        (8, 100),
        (72, 300),
    ]


@pytest.mark.parametrize(
    ("name", "outcome"),
    [("hdus.fits.gz", "extensions"), ("styles.xlsx", "styles"), ("wide.xlsx", 30), ("words.parquet", 1000)],
)
def test_the_shared_costly_files(shared_data, name, outcome):
    found = json.loads(run_ebas("inspect", shared_data / "costly" / name, EBAS_MAX_READ_SECONDS=1000).stdout)
    assert outcome in found["error"]["message"] if isinstance(outcome, str) else found["n_points"] == outcome
