"""What the command line costs as a whole process: its start, and a catalogue at ten times the objects or the span.

python benchmarks/commands.py. This script imports nothing large, since a child's memory counts that of its parent.
"""

import compileall
import gzip
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
CATALOGUE = ROOT.parent / "shared" / "data" / "catalog" / "active_2026-05-30.tle.gz"


def measure(label, *arguments, repeats=1):
    """The best of some runs: processor time with the workers', elapsed time, and the largest process's memory."""
    command, runs = [sys.executable, "-m", "satorbit", *map(str, arguments)], []
    for _ in range(repeats):
        began = time.monotonic()
        _, status, used = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
        assert status == 0, arguments
        runs.append((used.ru_utime + used.ru_stime, time.monotonic() - began, used.ru_maxrss / 1024))
    print("{:52} {:7.2f} s CPU {:7.2f} s elapsed {:5.0f} MB".format(label, *min(runs)), flush=True)


def main(folder):
    compileall.compile_dir(ROOT / "satorbit", quiet=1)  # as an installer does
    measure("--help", "--help", repeats=5)
    measure("propagate --help", "propagate", "--help", repeats=5)

    lines = gzip.decompress(CATALOGUE.read_bytes()).splitlines(keepends=True)
    files = {count: folder / f"{count}.tle" for count in (1, 4, 40, 1000, 10_000)}
    for count, path in files.items():
        path.write_bytes(b"".join(lines[: 3 * count]))

    def propagate(count, span, step, options=""):
        window = "--start", "2026-05-30", "--span", span, "--step", step
        measure(f"{count:,} for {span} at {step} {options}", "propagate", files[count], *window, *options.split())

    propagate(1, "1d", "1s", "--method sgp4")
    propagate(1, "10d", "1s", "--method sgp4")
    propagate(1000, "1d", "10m")
    propagate(1000, "10d", "10m")
    propagate(10_000, "1d", "10m")
    subprocess.run([sys.executable, "-m", "satorbit", "compile"], check=True)
    propagate(4, "1d", "10m")
    propagate(40, "1d", "10m")
    propagate(40, "1d", "10m", "--tolerance 100m")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
