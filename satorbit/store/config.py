"""The user's settings: SATORBIT_CONFIG, or else config.toml in the data folder or the platform's config folder."""

import os
from pathlib import Path

from satorbit.formats.fields import Fields, parse_toml
from satorbit.formats.text import read_text
from satorbit.store.folder import data_folder

FORMAT_VERSION = 1
_NAME = "config.toml"


def config_path() -> Path:
    """It need not exist. A run with its own SATORBIT_DATA_DIR looks nowhere else."""
    if chosen := os.environ.get("SATORBIT_CONFIG"):
        return Path(chosen)
    in_data_folder = data_folder() / _NAME
    if os.environ.get("SATORBIT_DATA_DIR") or os.access(in_data_folder, os.F_OK):
        return in_data_folder
    import platformdirs

    return platformdirs.user_config_path("satorbit", appauthor=False) / _NAME


def read_config() -> Fields:
    """Its tables are `sites`, `defaults` (of the commands' options) and `mirrors`; each is checked by its user."""
    path = config_path()
    present = os.access(path, os.F_OK)
    if (not present and not os.environ.get("SATORBIT_CONFIG")) or (present and path.stat().st_size <= 2):
        return Fields({}, str(path))
    config = parse_toml(read_text(path))
    config.check_version("format", FORMAT_VERSION)
    config.allow_only("format", "sites", "defaults", "mirrors")
    return config
