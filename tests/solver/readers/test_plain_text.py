import pytest

from solver import InputError, Lightcurve, read_lightcurve


@pytest.mark.parametrize(
    "text", ["2 15.1 0.1\n1\t15.0  0.1\n", "# a star\ntime,mag,err\r\n2, 15.1, 0.1\r\n1,15.0,0.1"]
)
def test_reads_and_sorts(text):
    lightcurve = read_lightcurve(text.encode())
    assert (lightcurve.time.tolist(), lightcurve.value.tolist()) == ([1, 2], [15.0, 15.1])


def test_counts_what_it_drops():
    report = read_lightcurve(b"1 15 0.1\n2 nan 0.1\n3 15 0\n").input
    assert (report.rows, report.dropped) == (3, {"not_a_number": 1, "bad_error": 1})


def test_an_empty_file_is_refused():
    with pytest.raises(InputError, match="no points"):
        read_lightcurve(b"\n")


def test_ragged_arrays_are_refused():
    with pytest.raises(InputError, match="time has 2 values but mag has 1"):
        Lightcurve.from_arrays([1, 2], mag=[1], error=[1, 1])
