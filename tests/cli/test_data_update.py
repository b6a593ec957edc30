"""Every service is replaced by a server on the loopback interface, so no test can reach a real one."""

import datetime
import gzip
import os
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import astropy_iers_data
import pytest

from satorbit.load.holdings import forget_loaded_tables
from satorbit.store import download, services

FINALS = "".join(Path(astropy_iers_data.IERS_A_FILE).read_text().splitlines(keepends=True)[18_000:18_040]).encode()
OLD_FINALS = FINALS[: len(FINALS) * 3 // 4]
EOP_PATH, TLE_PATH = "/iers/finals2000A.all", "/celestrak/NORAD/elements/gp.php?CATNR=5&FORMAT=tle"
TLE = b"""VANGUARD 1
1 00005U 58002B   00179.78495062  .00000023  00000-0  28098-4 0  4753
2 00005  34.2682 348.7242 1859667 331.7664  19.3264 10.82419157413667
"""
CRD = b"""H1 CRD 2 2024 3 1 2
H2 NAME 7840 1 1 4 ILRS
H3 lageos1 7603901 1155 8820 0 1 1
H4 1 2024 3 1 0 0 0 2024 3 1 1 0 0 0 0 0 0 1 0 2 0
C0 0 532 std
11 100.0 0.05 std 2 120 0 0
H8
"""
ECCENTRICITY = b"""%=SNX 2.02 XXX 30:001:00000
+SITE/ECCENTRICITY
 7000  A    1 L 14:080:00000 00:000:00000 XYZ   1.0000   2.0000   3.0000
-SITE/ECCENTRICITY
"""


def reply(status=200, body=b"", **headers):
    def send(handler):
        handler.send_response(status)
        for name, value in ({"Content_Length": len(body)} | headers).items():
            if value is not None:
                handler.send_header(name.replace("_", "-"), str(value))
        handler.end_headers()
        handler.wfile.write(body)

    return send


def silence(handler):
    handler.server.over.wait(5.0)


def trickle(handler):
    reply(Content_Length=10**6)(handler)
    while not handler.server.over.wait(0.02):
        handler.wfile.write(b" ")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append((self.path, self.headers))
        answers = self.server.answers.get(self.path, [reply(404)])
        (answers.pop(0) if len(answers) > 1 else answers[0])(self)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    """`answers[path]` lists the replies in turn; the last one repeats."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.answers, server.requests, server.waits_s, server.over = {}, [], [], threading.Event()
        server.handle_error = lambda *arguments: None
        server.root, server.folder = f"http://127.0.0.1:{server.server_port}", tmp_path / "data"
        server.folder.mkdir()
        server.configure = lambda lines: (server.folder / "config.toml").write_text(f"[mirrors]\n{lines}\n")
        server.configure(f'all = "{server.root}"')
        for name, service in services.SERVICES.items():
            monkeypatch.setitem(services.SERVICES, name, services.Service((f"{server.root}/own",), service.pause_s))
        for name in [name for name in os.environ if name.lower().endswith("_proxy")] + ["SATORBIT_CONFIG"]:
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("SATORBIT_DATA_DIR", str(server.folder))
        monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
        clock = type("Clock", (), {"sleep": server.waits_s.append, "monotonic": time.monotonic})
        monkeypatch.setattr(download, "time", clock)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.over.set()
        server.shutdown()
    monkeypatch.undo()
    forget_loaded_tables()


def test_a_table_is_stored_and_then_asked_for_only_if_it_has_changed(run, server):
    server.answers[EOP_PATH] = [reply(body=FINALS, ETag='"1"'), reply(304)]
    (row,) = run("data", "update", "earth-orientation").rows
    assert (row["kind"], row["status"], row["valid_until_utc"][:10]) == ("earth-orientation", "new", "2022-05-24")
    assert Path(row["path"]).read_bytes() == FINALS
    assert run("data", "update", "eop").rows[0]["status"] == "unchanged"
    assert [headers["If-None-Match"] for _, headers in server.requests] == [None, '"1"']
    assert run("data", "status").rows[0]["valid_until_utc"] == row["valid_until_utc"]


def test_a_spoiled_copy_is_fetched_again_without_conditions(run, server):
    server.answers[EOP_PATH] = [reply(body=FINALS, ETag='"1"')]
    path = Path(run("data", "update", "eop").rows[0]["path"])
    path.write_text("spoiled")
    (server.folder / ".downloads/ledger.json").write_text('{"format": 1, "entries": [')
    assert run("data", "update", "eop").rows[0]["status"] == "new"
    assert path.read_bytes() == FINALS


@pytest.mark.parametrize(
    ("answer", "message", "requests"),
    [
        (reply(403), "403 Forbidden", 1),
        (reply(404), "404 Not Found", 1),
        (reply(429, Retry_After=3600), "429 Too Many Requests", 1),
        (reply(500), "500 Internal Server Error", 3),
        (reply(body=b"<html><title>Earthdata Login</title></html>"), "HTML page ('Earthdata Login')", 1),
        (reply(body=b""), "empty", 1),
        (reply(body=TLE), "this file holds orbits", 1),
        (reply(body=FINALS[:5000], Content_Length=len(FINALS)), "cut off", 3),
        (reply(body=FINALS[:4000], Content_Length=None), "cut off", 1),
        (reply(body=gzip.compress(FINALS)[:-300]), "cut off", 1),
        (reply(302, Location=EOP_PATH), "redirects in a circle", 11),
        (silence, "silent for 0.1 s", 3),
        (trickle, "took over 1 s", 1),
    ],
)
def test_a_bad_answer_leaves_the_good_copy_and_says_why(run, server, answer, message, requests):
    server.answers[EOP_PATH] = [reply(body=OLD_FINALS), answer]
    path = Path(run("data", "update", "eop").rows[0]["path"])
    result = run("data", "update", "eop", "--timeout", "0.1s" if answer in (silence, trickle) else "30s", status=1)
    assert message in result.stderr
    assert len(server.requests) == 1 + requests
    assert list(path.parent.iterdir()) == [path]
    assert path.read_bytes() == OLD_FINALS


def test_a_passing_failure_is_tried_again_after_the_wait_that_the_server_asks_for(run, server):
    packed = reply(body=gzip.compress(FINALS), Content_Encoding="gzip")
    server.answers[EOP_PATH] = [reply(429, Retry_After=7), reply(503), packed]
    assert Path(run("data", "update", "eop").rows[0]["path"]).read_bytes() == FINALS
    assert server.waits_s == [7.0, 2.0]


def test_mirrors_are_tried_in_turn_and_one_failure_does_not_stop_other_files(run, server):
    server.configure(f'all = "{server.root}"\niers = ["{server.root}/first", "{server.root}/iers/"]')
    server.answers |= {"/first/finals2000A.all": [reply(body=b"<html>")], EOP_PATH: [reply(body=FINALS)]}
    result = run("data", "update", status=1)
    assert [row["address"] for row in result.rows] == [server.root + EOP_PATH]
    assert result.stderr.count("404 Not Found") == 7


def test_a_password_is_sent_but_never_shown_or_stored(run, server, tmp_path):
    server.configure(f'all = "{server.root.replace("//", "//ann:s3cret@")}"')
    server.answers |= {EOP_PATH: [reply(body=FINALS)], TLE_PATH: [reply(401)]}
    result = run("data", "update", "eop", "tle:5", "--summary", tmp_path / "run.json", status=1)
    assert server.requests[0][1]["Authorization"] == "Basic YW5uOnMzY3JldA=="
    assert "log-in" in result.stderr
    files = [path for path in tmp_path.rglob("*") if path.is_file() and path.name != "config.toml"]
    assert "s3cret" not in result.output + "".join(path.read_text() for path in files)


def test_the_proxy_and_netrc_of_the_environment_are_used(run, server, tmp_path, monkeypatch):
    monkeypatch.setenv("http_proxy", server.root)
    (tmp_path / "netrc").write_text("machine 127.0.0.1 login ann password s3cret\n")
    server.answers[server.root + EOP_PATH] = [reply(body=FINALS)]  # a proxy is asked for the whole address
    run("data", "update", "eop")
    assert server.requests[0][1]["Authorization"] == "Basic YW5uOnMzY3JldA=="


@pytest.mark.parametrize(("answer", "status"), [(reply(body=TLE), 0), (reply(500), 1), (reply(body=b"No GP data"), 1)])
def test_celestrak_is_asked_once_in_two_hours_whatever_it_answers(run, server, answer, status):
    server.configure("")
    server.answers[TLE_PATH.replace("celestrak", "own")] = [answer]
    run("data", "update", "tle:5", status=status)
    run("data", "update", "tle:5", status=status)
    assert len(server.requests) == 1


def test_a_refusal_to_send_the_same_sets_again_is_no_failure(run, server, tmp_path):
    refusal = reply(403, b"GP data has not updated since your last successful\ndownload of CATNR=5")
    server.answers[TLE_PATH] = [reply(body=TLE), refusal]
    assert [run("data", "update", "tle:5", "--into", tmp_path).rows[0]["status"] for _ in "12"] == ["new", "unchanged"]
    assert (tmp_path / "5.tle").read_bytes() == TLE


def test_the_newest_release_is_found_among_the_services_own_links(run, server):
    links = ["/ilrs/docs/slrecc.290101.ILRS.xyz.snx", "../../docs/slrecc.300101.ILRS.xyz.snx"]
    links.append(f"{server.root}/elsewhere/slrecc.310101.ILRS.xyz.snx")
    page = "".join(f'<a href="{link}">file</a>' for link in links).encode()
    server.answers["/ilrs/science/dataAnalysisResources/index.html"] = [reply(body=page)]
    server.answers["/ilrs/docs/slrecc.300101.ILRS.xyz.snx"] = [reply(body=ECCENTRICITY)]
    assert run("data", "update", "eccentricities").rows[0]["address"].endswith("300101.ILRS.xyz.snx")


def test_the_newest_prediction_of_a_target_and_provider_is_fetched(run, server, shared):
    names = ["lares_cpf_230528_14801.sgf", "lares_cpf_230529_14901.sgf", "lares_cpf_230530_15001.hts"]
    listing = "".join(f'<a href="{name}">' for name in [*names, "lares2_cpf_230531_15101.sgf"])
    server.answers["/edc/cpf_predicts_v2/current/"] = [reply(body=listing.encode())]
    cpf = (shared / "data/slr/cpf" / names[1]).read_bytes()
    server.answers[f"/edc/cpf_predicts_v2/current/{names[1]}"] = [reply(body=cpf)]
    assert run("data", "update", "cpf:lares.sgf").rows[0]["source"] == "lares.sgf.cpf"
    assert "lists no such file" in run("data", "update", "cpf:lageos9", status=1).stderr


def test_days_without_normal_points_are_no_failure_unless_all_are(run, server):
    day = datetime.datetime.now(datetime.UTC) - datetime.timedelta(2)
    server.answers[f"/edc/data/npt_crd_v2/lageos1/{day:%Y}/lageos1_{day:%Y%m%d}.np2"] = [reply(body=CRD)]
    assert [row["source"] for row in run("data", "update", "npt:LAGEOS-1").rows] == [f"lageos1_{day:%Y%m%d}.np2"]
    assert (
        "no normal points of lageos9 on any of 4" in run("data", "update", "npt:lageos9", "--days", 3, status=1).stderr
    )


def test_bad_words_and_mirrors_are_refused_before_any_request(run, server):
    assert "Did you mean 'stations'" in run("data", "update", "eop", "station", status=2).stderr
    assert "as in tle:geodetic" in run("data", "update", "tle:../x", status=2).stderr
    server.configure('iers = "ftp://ann:s3cret@127.0.0.1"')
    message = run("data", "update", status=2).stderr
    assert "`mirrors.iers` must be" in message
    assert "s3cret" not in message
    assert not server.requests
