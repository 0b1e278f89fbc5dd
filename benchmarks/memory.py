"""The memory of a worker of the embedded service, over thousands of jobs. Linux only."""

import argparse
import re
from pathlib import Path

from benchmarks.population import survey_star
from tests.support.processes import serving
from tests.support.samples import as_request


def megabytes(pid):
    return int(re.search(r"VmRSS:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1024


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=5000)
    count, lines = parser.parse_args().jobs, []
    with serving(EBAS_WORKERS=1) as service:
        for done in range(1, count + 1):
            star = survey_star(done)
            service.submit(as_request(star.lightcurve, period=star.period), wait=60)
            if done in (10, 100) or done % 1000 == 0:
                lines.append(
                    f"after {done} jobs: {max(map(megabytes, service.process.descendants())):.0f} MB"
                )
    print(*lines, sep="\n")


if __name__ == "__main__":
    main()
