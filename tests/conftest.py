import csv
import io
import os
from pathlib import Path

import pytest
from click.testing import CliRunner

SHARED = Path(os.environ.get("SATORBIT_SHARED", Path(__file__).parents[2] / "shared"))


@pytest.fixture(scope="session")
def shared():
    """The folder of real measurements and reference results, which is not part of the project."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the real data in ../shared")
    return SHARED


@pytest.fixture(scope="session", autouse=True)
def _empty_data_folder(tmp_path_factory):
    """No test sees the user's own data folder."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SATORBIT_DATA_DIR", str(tmp_path_factory.mktemp("data")))
        patch.setenv("SATORBIT_DEBUG", "1")
        yield


@pytest.fixture(scope="session")
def earth():
    from satorbit.load.environment import load_earth

    return load_earth()


@pytest.fixture(scope="session")
def sky():
    from satorbit.load.environment import load_sky

    return load_sky()


@pytest.fixture
def run():
    """`run("propagate", path, "--span", "1d")` in this process. The result's `rows` are its CSV, as dictionaries."""
    from satorbit.cli.main import main

    def invoke(*arguments, status=0, input=None):
        result = CliRunner().invoke(main, [str(argument) for argument in arguments], input, catch_exceptions=False)
        assert result.exit_code == status, result.output
        result.rows = list(csv.DictReader(io.StringIO(result.stdout)))
        return result

    return invoke
