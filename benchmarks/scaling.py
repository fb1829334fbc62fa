"""How time and memory grow with frames, block length and cores, and how fast a process starts.

Usage: python -m benchmarks.scaling
"""

import os
import subprocess
import sys
import tempfile
from statistics import median

import numpy as np

import turbo_eq

from .timing import SNR_DB, heading, link_on, row, seconds, seconds_a_frame

ROUNDS = 5
# Linux only. getrusage would report the peak of the parent, which a child inherits.
_PEAK_MEMORY = """
import re, sys
from benchmarks.timing import link_on
import turbo_eq
turbo_eq.count_errors(link_on("h2"), sys.argv[1], int(sys.argv[2]))
print(int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024)
"""


def growth() -> None:
    heading("Scheme, h1", "Time for 10 × the frames", "Time for 10 × the block")
    for scheme in "map", "tiv-bidfe-proposed", "tv-bidfe-proposed":
        cases = (link_on("h1"), 128), (link_on("h1"), 1280), (link_on("h1", 20480), 128)
        base, frames, block = np.transpose(
            [[seconds_a_frame(link, scheme, n) * n for link, n in cases] for _ in range(ROUNDS)]
        )
        row(f"`{scheme}`", f"{median(frames / base):.1f} ×", f"{median(block / base):.1f} ×")


def memory() -> None:
    heading("Scheme, h2", "Peak MB, 300 frames", "Peak MB, 3000 frames")
    for scheme in "map", "tv-bidfe-proposed":
        turbo_eq.count_errors(link_on("h2"), scheme, 1)
        commands = ([sys.executable, "-c", _PEAK_MEMORY, scheme, str(n)] for n in (300, 3000))
        row(f"`{scheme}`", *(f"{float(subprocess.check_output(c)):.0f}" for c in commands))


def cores() -> None:
    def run(workers: int, frames: int = 6000) -> float:
        point = "h1", "tiv-bidfe-proposed", SNR_DB["h1"]
        return seconds(
            lambda: turbo_eq.sweep(*point, frames=frames, workers=workers, progress=False)
        )

    run(2)
    ratios = [run(1) / run(2) for _ in range(ROUNDS)]
    heading("Two workers against one", "Range over rounds")
    row(f"{median(ratios):.2f} ×", f"{min(ratios):.2f}–{max(ratios):.2f}")


def start_up() -> None:
    heading("Command", "First run (s)", "Later runs (s)")
    for scheme in None, "map", "tv-bidfe-proposed":
        with tempfile.TemporaryDirectory() as folder:
            ber = f"ber --channel h1 --scheme {scheme} --snr 5 --frames 32"
            first, *later = (
                _time_command(
                    [*ber.split(), "--out", f"{folder}/{n}.csv"] if scheme else ["--help"], folder
                )
                for n in range(4)
            )
        row(f"`{ber if scheme else '--help'}`", f"{first:.2f}", f"{median(later):.2f}")


def _time_command(arguments: list[str], cache: str) -> float:
    command = [sys.executable, "-m", "turbo_eq", *arguments]
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    return seconds(
        lambda: subprocess.run(command, env=environment, check=True, capture_output=True)
    )


if __name__ == "__main__":
    growth()
    memory()
    cores()
    start_up()
