"""Kill the commands at random moments, and check that every file is then the old one or the new one.

python benchmarks/kills.py [KILLS]. It works on the demo's simulated ranges. A moment drawn from the whole run would
seldom fall in a write, so every second kill waits for the unfinished file to appear.
"""

import contextlib
import os
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

DEMO = Path(__file__).parents[1] / "examples" / "demo.py"
JOBS = {
    "fit-slr simulated_lageos.np2 --orbit simulated_lageos.tle --save lageos.json": "lageos.json",
    "propagate simulated_lageos.tle --method sgp4 --span 3d --step 1s -o tonight.csv": "tonight.csv",
    "data add simulated_stations.snx": "data/*/simulated_stations.snx",
}


def start(job):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return subprocess.Popen([sys.executable, "-m", "satorbit", *job.split()], **quiet)


def wait_for_draft(process, target):
    while process.poll() is None and not any(target.parent.glob(f".{target.name}.*")):
        pass


def main(kills):
    subprocess.run([sys.executable, DEMO, "."], check=True, stdout=subprocess.DEVNULL)
    os.environ["SATORBIT_DATA_DIR"] = str(Path("data").resolve())
    with Path("simulated_stations.snx").open("a") as file:
        file.write("* a later issue\n")
    draw, spoiled = random.Random(1), 0
    for number, (job, pattern) in enumerate(JOBS.items()):
        target = min(Path().glob(pattern))
        old, began = target.read_bytes(), time.monotonic()
        assert start(job).wait() == 0, job
        new, run_s = target.read_bytes(), time.monotonic() - began
        assert new != old, job
        found = Counter()
        for kill in range(number, kills, len(JOBS)):
            target.write_bytes(old)
            process = start(job)
            if kill % 2:
                wait_for_draft(process, target)
            else:
                time.sleep(draw.uniform(0.0, run_s))
            process.kill()
            process.wait()
            found[{old: "old", new: "new"}.get(target.read_bytes(), "SPOILED")] += 1
            for draft in target.parent.glob(f".{target.name}.*"):
                found["in mid-write"] += 1
                draft.unlink()
        spoiled += found["SPOILED"] + (start(job).wait() != 0 or target.read_bytes() != new)
        print(f"{job.split()[0]:10} {dict(found)}", flush=True)
    print(f"{kills} kills, {spoiled} spoiled")
    return spoiled


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        sys.exit(bool(main(int(sys.argv[1]) if len(sys.argv) > 1 else 50)))
