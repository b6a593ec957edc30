from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def sample():
    """`sample("sets.tle")` is the text of a file in samples/."""
    return lambda name: (Path(__file__).parent / "samples" / name).read_text()


@pytest.fixture(scope="session")
def read():
    """The records in a text, recognised as a file's would be."""
    from satorbit.formats.kinds import read_as
    from satorbit.formats.text import decode_text

    return lambda content, kind="orbits": read_as(decode_text(content.encode(), "file"), kind)
