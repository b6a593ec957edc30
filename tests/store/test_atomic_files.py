import errno
import os

import numpy as np
import pytest

from satorbit.core.errors import InputError, JobError
from satorbit.store.atomic import replacing, write_text
from satorbit.store.cache import cached


def test_a_full_disk_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("old")
    with pytest.raises(JobError, match="No space left"), replacing(path) as file:
        file.write(b"half")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_two_writers_at_once_leave_one_whole_file(tmp_path):
    with replacing(tmp_path / "table") as slow:
        slow.write(b"slow ")
        write_text(tmp_path / "table", "quick")
        assert (tmp_path / "table").read_text() == "quick"
        slow.write(b"writer")
    assert (tmp_path / "table").read_text() == "slow writer"


def test_a_link_and_the_permissions_are_kept(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o640)
    link.symlink_to(target)
    write_text(link, "new")
    assert (link.is_symlink(), target.read_text(), target.stat().st_mode & 0o777) == (True, "new", 0o640)


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(InputError, match="folder does not exist"):
        write_text(tmp_path / "absent" / "table", "")


def test_a_cache_is_used_until_its_source_or_version_changes_or_it_is_damaged(tmp_path, monkeypatch):
    monkeypatch.setenv("SATORBIT_CACHE_DIR", str(tmp_path))
    source, counter = tmp_path / "source", iter(range(9))
    source.write_text("a")

    def computed(version=1):
        return cached("toy", version, [source], lambda: np.full((2, 3), float(next(counter))))[1, 2]

    assert [computed(), computed()] == [0, 0]
    (stored,) = (tmp_path / "tables").iterdir()
    stored.write_bytes(stored.read_bytes()[:-9] + b"x" + stored.read_bytes()[-8:])
    assert [computed(), computed(), computed(version=2)] == [1, 1, 2]
    source.write_text("ab")
    assert computed() == 3
