import json

import pytest


@pytest.fixture
def config(tmp_path, monkeypatch):
    path = tmp_path / "config.toml"
    monkeypatch.setenv("SATORBIT_CONFIG", str(path))
    return path


def test_the_nearer_source_of_a_default_wins(run, vanguard, config, monkeypatch):
    def minutes(*typed):
        return len(run("propagate", vanguard, *typed).rows) - 1

    config.write_text('[defaults]\nmethod = "sgp4"\nspan = "1m"\n')
    assert minutes() == 1
    config.write_text(config.read_text() + '[defaults.propagate]\nspan = "2m"\n')
    assert minutes() == 2
    monkeypatch.setenv("SATORBIT_SPAN", "3m")
    assert minutes() == 3
    monkeypatch.setenv("SATORBIT_PROPAGATE_SPAN", "4m")
    assert minutes() == 4
    assert minutes("--span", "5m") == 5
    assert minutes("--start", "2000-06-28", "--end", "2000-06-28T00:06") == 6


def test_flags_lists_and_options_of_other_commands_are_accepted(run, vanguard, decaying, config):
    config.write_text('[defaults]\nformat = "json"\nstrict = true\nobject = [28872]\nreference_method = "sgp4"\n')
    [row] = json.loads(run("tle-to-elements", vanguard, decaying, "--kind", "tle").stdout)
    assert row["norad"] == 28872


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[defaults]\nspan = "5 parsecs"', "config.toml, `span`: '5 parsecs' is not a duration"),
        ('[defaults]\nmetod = "sgp4"', "no command has an option --metod. Did you mean 'method'?"),
        ('[defaults.propagate]\nsite = "x"', "`satorbit propagate` has no option --site"),
        ('[defaults.propogate]\nspan = "1d"', "names no command. Did you mean 'propagate'?"),
    ],
)
def test_a_bad_default_is_named_with_its_file(run, vanguard, config, text, message):
    config.write_text(text)
    assert message in run("propagate", vanguard, status=2).stderr


def test_a_bad_variable_is_named(run, vanguard, monkeypatch):
    monkeypatch.setenv("SATORBIT_FORMAT", "jason")
    assert "SATORBIT_FORMAT: 'jason' is not one of" in run("propagate", vanguard, status=2).stderr
