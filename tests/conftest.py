import os
from pathlib import Path

import pytest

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
        yield


@pytest.fixture(scope="session")
def earth():
    from satorbit.load.environment import load_earth

    return load_earth()


@pytest.fixture(scope="session")
def sky():
    from satorbit.load.environment import load_sky

    return load_sky()
