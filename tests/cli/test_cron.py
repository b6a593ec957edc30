"""The command as a process of its own, with nobody watching."""

import json
import os
import pty
import resource
import signal
import time
from pathlib import Path

import pytest

LONG = "--method", "sgp4", "--span", "100d", "--step", "1s"


def finished(process):
    stdout, stderr = process.communicate(timeout=120)
    return process.returncode, stdout, stderr.decode()


def test_success_is_quiet_without_a_home_or_a_locale(spawn, vanguard):
    vanguard.write_text(vanguard.read_text().replace("VANGUARD 1", "АВАНГАРД"), encoding="utf-8")
    bare = {"LANG": "C", "LC_ALL": "C", "PYTHONUTF8": "0", "TZ": "Asia/Tokyo", "SATORBIT_DATA_DIR": None}
    status, stdout, stderr = finished(spawn("propagate", vanguard, "--method", "sgp4", "--span", "0", env=bare))
    assert (status, stderr) == (0, "")
    assert stdout.decode().splitlines()[1].startswith("5,АВАНГАРД,2000-06-27T18:50:19.733568Z,")


def test_a_terminal_gets_an_aligned_table_and_hears_the_method(spawn, vanguard):
    ours, theirs = pty.openpty()
    process = spawn("tle-to-elements", vanguard, "--kind", "tle", stdout=theirs, stderr=theirs, env={"LANG": "C.UTF-8"})
    assert process.wait(120) == 0
    screen = os.read(ours, 65536).decode()
    os.close(ours), os.close(theirs)
    assert "───" in screen
    assert "Method: sgp4" in screen


def test_a_closed_pipe_ends_the_run_quietly(spawn, vanguard):
    with spawn("propagate", vanguard, *LONG) as process:
        assert process.stdout.readline().startswith(b"norad,")
        process.stdout.close()
        assert (process.wait(120), process.stderr.read()) == (0, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_behind_standard_output_is_one_message(spawn, vanguard):
    with Path("/dev/full").open("wb") as full:
        status, _, stderr = finished(spawn("propagate", vanguard, *LONG, stdout=full))
    assert (status, stderr) == (1, "Error: standard output cannot be written: No space left on device.\n")


def test_a_write_that_fails_halfway_leaves_the_old_file(spawn, vanguard, tmp_path):
    (tmp_path / "out.csv").write_text("old")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2_000_000, 2_000_000))

    status, _, stderr = finished(spawn("propagate", vanguard, *LONG, "-o", "out.csv", preexec_fn=limit))
    assert (status, len(stderr.splitlines())) == (1, 1)
    assert "out.csv: writing failed" in stderr
    assert {path.name for path in tmp_path.iterdir()} == {"vanguard.tle", "out.csv"}
    assert (tmp_path / "out.csv").read_text() == "old"


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM, signal.SIGINT])
def test_a_kill_while_writing_leaves_the_old_file(spawn, vanguard, tmp_path, how):
    (tmp_path / "out.csv").write_text("old")
    process = spawn("propagate", vanguard, *LONG, "-o", "out.csv", preexec_fn=lambda: signal.signal(2, signal.SIG_DFL))
    while not any(draft.stat().st_size for draft in tmp_path.glob(".out.csv*")):
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.01)
    process.send_signal(how)
    status, _, stderr = finished(process)
    assert (tmp_path / "out.csv").read_text() == "old"
    assert "Traceback" not in stderr
    if how != signal.SIGKILL:
        assert (status, list(tmp_path.glob(".out.csv*"))) == (128 + how, [])


def test_a_log_behind_dev_stdout_is_added_to(spawn, vanguard, tmp_path):
    (tmp_path / "log").write_text("earlier\n")
    with (tmp_path / "log").open("ab") as log:
        assert finished(spawn("tle-to-elements", vanguard, "--kind", "tle", "-o", "/dev/stdout", stdout=log))[0] == 0
    assert (tmp_path / "log").read_text().startswith("earlier\nnorad,")


def test_two_runs_at_once_leave_one_whole_file(spawn, vanguard, tmp_path):
    spans = "1d", "2d"
    runs = [spawn("propagate", vanguard, "--method", "sgp4", "--span", span, "-o", "out.json") for span in spans]
    assert [finished(process)[0] for process in runs] == [0, 0]
    assert len(json.loads((tmp_path / "out.json").read_text())) in (1441, 2881)
