"""A screening's windows on a dask.distributed cluster, whose workers have satorbit installed."""

import collections
import itertools
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import Any

from satorbit.conjunctions.window import Findings
from satorbit.core.errors import InputError, JobError, SatorbitError

_TIMEOUT_S = 15
_WAITING = 1024  # windows that the scheduler knows of at a time


@dataclass(frozen=True)
class OnCluster:
    """A mapper for `Screening.run`."""

    address: str

    def __call__(self, screen: Callable[[int], Findings], numbers: Iterable[int]) -> Iterator[Findings]:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs dask.distributed. Install satorbit with its `cluster` extra.") from None
        try:
            with distributed.Client(self.address, timeout=_TIMEOUT_S, set_as_default=False) as client:
                client.wait_for_workers(1, timeout=4 * _TIMEOUT_S)
                shipped = client.scatter([screen], hash=False, broadcast=True)[0]
                futures = (client.submit(_run, shipped, number, pure=False) for number in numbers)
                waiting = collections.deque(itertools.islice(futures, _WAITING))
                while waiting:
                    result = waiting.popleft().result()
                    waiting.extend(itertools.islice(futures, 1))
                    if isinstance(result, SatorbitError):
                        raise result
                    yield result
        except ValueError as error:
            raise InputError(f"--scheduler {self.address}: {error}. Give an address like tcp://HOST:8786.") from None
        except (OSError, CancelledError, distributed.KilledWorker) as error:
            raise JobError(
                f"the cluster at {self.address} failed: {error}. Check the scheduler and its workers; "
                "the same command then goes on where this one stopped."
            ) from None


def _run(screen: Callable[[int], Findings], number: int) -> Any:
    try:
        return screen(number)
    except SatorbitError as error:  # As a plain one: a subclass with arguments of its own would not unpickle.
        return (InputError if isinstance(error, InputError) else JobError)(str(error))
