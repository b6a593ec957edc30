"""Bringing a stored file up to date. A download is read in full before it takes the place of the copy at hand."""

import html
import re
import time
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote, urljoin

from satorbit.core.errors import BadRecordWarning, InputError, JobError
from satorbit.core.records.eop import EopTable, LeapSeconds
from satorbit.core.records.space_weather import SpaceWeatherTable
from satorbit.core.records.stations import StationFile
from satorbit.formats.kinds import read_as
from satorbit.formats.text import Text, decode_text, read_text
from satorbit.store.atomic import write_text
from satorbit.store.download import ATTEMPTS, Client, DownloadError, shown
from satorbit.store.ledger import Ledger, checksum
from satorbit.store.services import SERVICES, Product, Service

_LINK = re.compile(r"""href\s*=\s*["']?([^"'\s<>]+)""", re.IGNORECASE)
_NOTHING_NEW = "has not updated since your last successful"  # CelesTrak's 403 to a second download


@dataclass(frozen=True)
class Outcome:
    path: Path
    address: str
    changed: bool


class NotPublished(JobError):
    """Every server says that it has no such file."""


class Updater:
    def __init__(self, services: Mapping[str, Service], client: Client, ledger: Ledger) -> None:
        self._services, self._client, self._ledger = services, client, ledger
        self._pages: dict[str, str] = {}
        self._unreachable: dict[str, DownloadError] = {}  # by root: one wait for a dead server is enough

    def update(self, product: Product, copy: Path) -> Outcome:
        """From the first of the service's roots that gives a good file. Raises JobError if none does."""
        errors: list[JobError] = []
        for root in self._services[product.service].roots:
            try:
                if root in self._unreachable:
                    raise self._unreachable[root]
                return self._from(f"{root}/{self._path(product, root)}", product, copy)
            except (DownloadError, _Unusable) as error:
                errors.append(error)
                if isinstance(error, DownloadError) and error.status in (None, 429):
                    self._unreachable[root] = error
        missing = all(isinstance(error, DownloadError) and error.status == 404 for error in errors)
        raise (NotPublished if missing else JobError)(" ".join(map(str, errors)))

    def _from(self, address: str, product: Product, copy: Path) -> Outcome:
        name, pause_s = shown(address), self._services[product.service].pause_s
        last = self._ledger.entry(name)
        current = last.checksum is not None and last.checksum == checksum(copy)
        if (wait_s := last.asked_unix_s + pause_s - time.time()) > 0.0:
            if current:
                return Outcome(copy, name, changed=False)
            raise _Unusable(f"{name}: the service allows another request for this file in {wait_s / 60:.0f} minutes.")
        try:
            download = self._client.fetch(address, last.conditions if current else {}, 1 if pause_s else ATTEMPTS)
        except DownloadError as error:
            nothing_new = _NOTHING_NEW in " ".join(error.reply.split()) and copy.is_file()
            if pause_s and error.status:
                self._ledger.record(name, copy if nothing_new else None)
            if nothing_new:
                return Outcome(copy, name, changed=False)
            raise
        if pause_s:
            self._ledger.record(name)  # it counts even if the answer proves useless
        content = None if download.data is None else _vetted(download.data, name, product.kind, copy)
        if content is not None:
            write_text(copy, content)
        self._ledger.record(name, copy, download.conditions)
        return Outcome(copy, name, changed=content is not None)

    def _path(self, product: Product, root: str) -> str:
        """The newest release that the index links to. Links that leave the service are not followed."""
        if not product.index:
            return product.path
        address = f"{root}/{product.index}"
        try:
            if address not in self._pages:
                self._pages[address] = (self._client.fetch(address).data or b"").decode(errors="replace")
        except DownloadError as error:
            if not (product.path and error.status):
                raise
            self._pages[address] = ""
        releases = []
        # A mirror's copy of the page may link to the mirror, or as the original does.
        for home in (shown(root), SERVICES[product.service].roots[0]):
            for link in _LINK.findall(self._pages[address]):
                target = unquote(_resolved(f"{home}/{product.index}", html.unescape(link)))
                found = re.fullmatch(rf"{re.escape(home)}/((?:[\w.-]+/)*{product.pattern}(?:\.gz)?)", target)
                if found and ".." not in found[1]:
                    releases.append((re.sub(r"\D", "", found[2]), quote(found[1], safe="/+")))
        if not (releases or product.path):
            raise _Unusable(f"{shown(address)} lists no such file. Check the target's name.")
        return max(releases)[1] if releases else product.path


class _Unusable(JobError):
    """A server's answer is no good, but another server's may be."""


def _resolved(page: str, link: str) -> str:
    try:
        return urljoin(page, link)
    except ValueError:
        return ""


def _vetted(data: bytes, address: str, kind: str, copy: Path) -> str | None:
    """The text to store, or None if the copy at hand is the same."""
    try:
        text = decode_text(data, address)
        records, faults = _read(text, kind)
    except InputError as error:
        raise _Unusable(str(error)) from None
    try:
        held = read_text(copy)
        if held.content == text.content:
            return None
        held_date = _newest_mjd(_read(held, kind)[0])
    except InputError:
        held, held_date = Text("", ""), 0.0
    if faults and len(text.content) < len(held.content):
        raise _Unusable(f"{faults[0]} The file is also shorter than the copy at hand, so it seems to be cut off.")
    if _newest_mjd(records) < held_date:
        raise _Unusable(f"{address}: the file is older than the copy at hand, or is cut off.")
    for fault in faults:
        warnings.warn(fault, stacklevel=2)
    return text.content


def _read(text: Text, kind: str) -> tuple[Any, list[Warning]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        records = read_as(text, kind)
    return records, [each.message for each in caught if isinstance(each.message, BadRecordWarning)]


def _newest_mjd(records: Any) -> float:
    """How far a table's knowledge goes; zero for files that have no such date."""
    match records:
        case EopTable():
            return records.last_measured_mjd
        case LeapSeconds():
            return records.expiry_mjd
        case SpaceWeatherTable():
            return records.last_observed_mjd
        case [StationFile(issued_mjd=issued_mjd), *_] if 0.0 < issued_mjd < 1e6:
            return issued_mjd
    return 0.0
