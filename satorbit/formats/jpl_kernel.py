"""JPL's planetary kernels (SPK), the one binary format, which jplephem reads."""

from pathlib import Path
from typing import Any

from satorbit.core.errors import InputError

_MAGIC = b"DAF/SPK", b"NAIF/DAF"
# (centre, target) in NAIF's numbers: the Sun, the Earth, the Moon, and the planets that pull on a satellite.
_NEEDED = {(3, 399), (3, 301), *((0, body) for body in (1, 2, 3, 4, 5, 6, 10))}
_WORD_BYTES = 8


def is_kernel(path: Path) -> bool:
    try:
        if not path.is_file():  # a look into a pipe would use it up
            return False
        with path.open("rb") as file:
            return file.read(8).startswith(_MAGIC)
    except OSError:
        return False


def open_kernel(path: Path) -> Any:
    """A `jplephem.spk.SPK` that is whole and has all the bodies that we need."""
    from jplephem.spk import SPK

    try:
        kernel = SPK.open(str(path))
    except Exception as cause:  # jplephem has no error class of its own
        raise InputError(f"the JPL kernel is cut off or damaged ({cause}). Fetch it again.", str(path)) from None
    if any(segment.end_i * _WORD_BYTES > path.stat().st_size for segment in kernel.segments):
        fault = "the JPL kernel is cut off. Fetch it again."
    elif not _NEEDED.issubset(kernel.pairs):
        fault = "the kernel lacks the Sun, the Moon or a planet. Give a planetary one, such as de440s.bsp."
    else:
        return kernel
    kernel.close()
    raise InputError(fault, str(path))
