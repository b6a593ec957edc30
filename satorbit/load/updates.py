"""What `data update` does: fetch each file that was asked for, whatever becomes of the others."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from satorbit.core.errors import JobError, note
from satorbit.load.holdings import Holding, forget_loaded_tables, stored_holding
from satorbit.store.download import Client
from satorbit.store.folder import prepared
from satorbit.store.ledger import open_ledger
from satorbit.store.services import configured_services, products
from satorbit.store.update import NotPublished, Outcome, Updater

_FILES_TO_NAME = ("orbits", "ranges")


@dataclass
class Updates:
    done: list[tuple[Holding, Outcome]] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)


def update_data(words: Sequence[str] = (), days: int = 7, into: Path | None = None, timeout_s: float = 30.0) -> Updates:
    """No words mean all the tables. Orbits and ranges go `into` a folder, if one is given."""
    wanted, services, updates = products(words or ["tables"], days), configured_services(), Updates()
    gaps: dict[str, list[str]] = {}
    with open_ledger() as ledger, contextlib.closing(Client(timeout_s)) as client:
        updater = Updater(services, client, ledger)
        for product in wanted:
            folder = into if into and product.kind in _FILES_TO_NAME else prepared(product.kind)
            try:
                outcome = updater.update(product, folder / product.name)
            except JobError as error:
                if product.series and isinstance(error, NotPublished):
                    gaps.setdefault(product.series, []).append(str(error))
                    note(f"There is no {product.name}.")
                else:
                    updates.failures.append(str(error))
            else:
                updates.done.append((stored_holding(product.kind, outcome.path), outcome))
    for series, errors in gaps.items():
        if len(errors) == sum(product.series == series for product in wanted):
            updates.failures.append(f"there are no {series} on any of {len(errors)} days. Check the name. {errors[-1]}")
    updates.failures = list(dict.fromkeys(updates.failures))
    forget_loaded_tables()
    return updates
