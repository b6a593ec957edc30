"""Every reader on damaged copies of its sample. A reader may read one or refuse it, and do nothing else.

    python benchmarks/fuzz_readers.py [INPUTS_A_SAMPLE] [SEED]

A failure is any exception but our own, a warning from NumPy, a NaN where none is allowed, or two seconds on one input.
"""

import dataclasses
import math
import random
import re
import sys
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from satorbit.core.errors import SatorbitError, SatorbitWarning
from satorbit.core.parallel import parallel_map
from satorbit.core.records.model import Model
from satorbit.core.records.orbits import ElementSet, StateTable
from satorbit.formats.horizon import read_horizon_deg
from satorbit.formats.kinds import formats_of
from satorbit.formats.model import changed_model, read_model_file
from satorbit.formats.site_list import read_site_list
from satorbit.formats.text import Text, decode_text, read_text
from satorbit.load.environment import load_earth
from satorbit.propagation.sgp4 import Sgp4Orbit
from satorbit.propagation.tabulated import TabulatedOrbit

SAMPLES = sorted(
    path for path in (Path(__file__).parents[1] / "tests/formats/samples").iterdir() if path.suffix != ".md"
)
# These are named by an option, so they need no signature.
UNREGISTERED: dict[str, Callable[[Text], Any]] = {
    "model.toml": lambda text: changed_model(Model(), read_model_file(text).fields),
    "horizon.txt": read_horizon_deg,
    "sites.txt": read_site_list,
}
# Fields in which NaN stands for a missing value, and those in which infinity stands for an open end.
MAY_BE_MISSING = {"pressure_pa", "temperature_k", "humidity", "window_s", "returns", "scatter_s", "flux_sfu", "ap"}
MAY_BE_OPEN = re.compile(r"start|end|issued")
SLOWEST_S = 2.0

_WORD = re.compile(rb"(?<![-+.\w:])[-+.\w:]+")
_ODD_WORDS = (
    *b"nan NaN inf -inf 1e999 -1e308 1e29 1e-320 0 -0 0.0 -1 1 2 13 32 60 99 367 86400 99999 1e10".split(),
    *b'na null true . - + e 1.2.3 1,5 0x10 [] {} "" [ " < &'.split(),
    *(b"2016-12-31T23:59:60", b"0000-00-00", b"9999-12-31T23:59:59"),
    *(b"9" * 20, b"9" * 400, b"9" * 5000, b"", "²".encode(), "٣".encode(), "é".encode(), b"\xff"),
)


def reader_of(sample: Path) -> Callable[[Text], Any]:
    return UNREGISTERED.get(sample.name) or formats_of(read_text(sample))[0].read


def mutated(data: bytes, rng: random.Random) -> bytes:
    for _ in range(rng.choice((1, 1, 1, 2, 3, 8))):
        data = rng.choice((_with_a_byte_changed, _with_a_word_changed, _with_a_line_changed))(data, rng)
    return data


def leaves(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """Every number and word in a reader's result, with the name of its field."""
    if dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            yield from leaves(getattr(value, field.name), field.name)
    elif isinstance(value, dict):
        yield from leaves(list(value.items()), name)
    elif isinstance(value, list | tuple):
        for item in value:
            yield from leaves(item, name)
    elif isinstance(value, np.ndarray | np.generic):
        yield from leaves(np.ravel(value).tolist(), name)
    elif isinstance(value, complex):
        yield from leaves((value.real, value.imag), name)
    else:
        yield name, value


def fault_on(data: bytes, read: Callable[[Text], Any]) -> str | None:
    started_s = time.process_time()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", SatorbitWarning)
        try:
            text = decode_text(data, "damaged")
            result = read(text)
            for name, value in leaves([result, _first_states(result)]):
                if isinstance(value, float) and not math.isfinite(value) and not _allowed(name, value):
                    return f"{value} in {name or 'the result'}"
        except SatorbitError:
            pass
        except Exception as error:
            frames = [frame for frame in _frames(error) if "/satorbit/" in frame] or [""]
            return f"{type(error).__name__} at {frames[-1].rpartition('/satorbit/')[2]}: {str(error)[:60]}"
    return "too slow" if time.process_time() - started_s > SLOWEST_S else None


def faults(sample: Path, count: int, seed: int = 0) -> dict[str, bytes]:
    """Each distinct fault, with an input that causes it."""
    rng, read, data = random.Random(f"{sample.name} {seed}"), reader_of(sample), sample.read_bytes()
    inputs = (mutated(data, rng) for _ in range(count))
    return {fault: damaged for damaged in inputs if (fault := fault_on(damaged, read))}


def _with_a_byte_changed(data: bytes, rng: random.Random) -> bytes:
    at = rng.randrange(len(data) + 1)
    before, after = data[:at], data[at:]
    return rng.choice(
        (
            before,
            after,
            before + after[rng.choice((1, 1, 4, 30)) :],
            before + bytes([rng.randrange(1, 256)]) + after[1:],
            before + bytes([rng.choice(b"0123456789")]) + after[1:],
            before + bytes([rng.choice(b" \n\t-.,e09")]) * rng.choice((1, 1, 2, 300)) + after,
        )
    )


def _with_a_word_changed(data: bytes, rng: random.Random) -> bytes:
    word, other = (_WORD.search(data, rng.randrange(len(data) + 1)) for _ in range(2))
    if not word or not other:
        return data
    new = rng.choice((rng.choice(_ODD_WORDS), rng.choice(_ODD_WORDS).rjust(len(word[0])), other[0]))
    return data[: word.start()] + new + data[word.end() :]


def _with_a_line_changed(data: bytes, rng: random.Random) -> bytes:
    lines = data.split(b"\n")
    row, other = rng.randrange(len(lines)), rng.randrange(len(lines))
    return b"\n".join(lines[:row] + rng.choice((lines[row + 1 :], [lines[other], *lines[row:]], lines[other:])))


def _allowed(name: str, value: float) -> bool:
    return name in MAY_BE_MISSING if math.isnan(value) else bool(MAY_BE_OPEN.match(name))


def _first_states(result: Any) -> Any:
    """An orbit that has been read must also give a state."""
    record = result[0] if isinstance(result, list) and result else None
    if not isinstance(record, ElementSet | StateTable):
        return None
    orbit = Sgp4Orbit(record, load_earth()) if isinstance(record, ElementSet) else TabulatedOrbit(record, load_earth())
    return orbit.states(orbit.epoch.shifted(0.5), orbit.frame)


def _frames(error: BaseException) -> list[str]:
    return [f"{frame.filename}:{frame.lineno}" for frame in traceback.extract_tb(error.__traceback__)]


def main(count: int = 10_000, seed: int = 0) -> int:
    failures = 0
    for sample, found in zip(SAMPLES, parallel_map(lambda sample: faults(sample, count, seed), SAMPLES), strict=True):
        print(f"{sample.name:20} {count} inputs, {len(found)} kinds of fault", *found, sep="\n    ", flush=True)
        failures += len(found)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
