"""One file over HTTP, with bounded patience. This is the only module that opens a connection.

Proxies come from HTTPS_PROXY and NO_PROXY, and log-ins from ~/.netrc or the address. No message repeats either.
"""

import http
import re
import time
from collections.abc import Mapping
from dataclasses import dataclass, field

import requests
import urllib3

from satorbit import __version__
from satorbit.core import limits
from satorbit.core.errors import JobError

ATTEMPTS = 3
_FIRST_WAIT_S, _LONGEST_WAIT_S = 1.0, 60.0
_TIMEOUTS_A_FILE = 10  # a trickle of bytes never trips the timeout, so the whole transfer has a limit too
_PASSING = (408, 429, 500, 502, 503, 504)
_LOG_IN = "It needs a log-in: put one for this host in ~/.netrc."
_ADVICE = {401: _LOG_IN, 403: "Access is refused: a log-in is needed, or it was asked too often.", 429: "Try later."}


class DownloadError(JobError):
    """`status` is the server's, or None if it gave none. `reply` is the start of what it wrote."""

    def __init__(
        self, address: str, cause: str, status: int | None = None, reply: str = "", wait_s: float | None = None
    ) -> None:
        super().__init__(f"{shown(address)}: {cause}")
        self.status, self.reply = status, reply
        self.wait_s = wait_s  # before another attempt; None if that is of no use


@dataclass(frozen=True)
class Download:
    data: bytes | None  # None: it has not changed
    conditions: dict[str, str] = field(default_factory=dict)  # the headers that ask "only if it has changed"


def shown(address: str) -> str:
    """Without a user name and password."""
    return re.sub(r"(?<=://).*@", "", address)


class Client:
    def __init__(self, timeout_s: float) -> None:
        self._timeout_s = timeout_s
        self._session = requests.Session()
        self._session.headers["User-Agent"] = f"satorbit/{__version__}"
        self._session.max_redirects = 10

    def close(self) -> None:
        self._session.close()

    def fetch(self, address: str, conditions: Mapping[str, str] | None = None, attempts: int = ATTEMPTS) -> Download:
        for attempt in range(attempts - 1):
            try:
                return self._fetch_once(address, conditions or {})
            except DownloadError as error:
                if error.wait_s is None or error.wait_s > _LONGEST_WAIT_S:
                    raise
                time.sleep(max(error.wait_s, _FIRST_WAIT_S * 2**attempt))
        return self._fetch_once(address, conditions or {})

    def _fetch_once(self, address: str, conditions: Mapping[str, str]) -> Download:
        try:
            with self._session.get(address, headers=conditions, timeout=self._timeout_s, stream=True) as response:
                if response.status_code == 304 and conditions:
                    return Download(None, dict(conditions))
                if response.status_code != 200:
                    raise _refusal(address, response)
                pairs = {"If-None-Match": "ETag", "If-Modified-Since": "Last-Modified"}
                marks = {ask: response.headers[told] for ask, told in pairs.items() if told in response.headers}
                return Download(self._body(address, response), marks)
        except (OSError, ValueError, urllib3.exceptions.HTTPError) as error:
            cause, passing = self._explained(error)
            raise DownloadError(address, cause, wait_s=0.0 if passing else None) from None

    def _body(self, address: str, response: requests.Response) -> bytes:
        body, patience_s = bytearray(), _TIMEOUTS_A_FILE * self._timeout_s
        deadline_s = time.monotonic() + patience_s
        while piece := response.raw.read1(2**16, decode_content=True):
            body += piece
            if len(body) > limits.FILE_BYTES:
                raise DownloadError(address, f"the file is over the limit of {limits.FILE_BYTES >> 20} MB.", 200)
            if time.monotonic() > deadline_s:
                raise DownloadError(address, f"the transfer took over {patience_s:g} s. Give a longer --timeout.")
        return bytes(body)

    def _explained(self, error: Exception) -> tuple[str, bool]:
        """In words of our own, since the library's can quote a password; and whether the trouble may pass."""
        errors = requests.exceptions
        if isinstance(error, errors.Timeout | urllib3.exceptions.TimeoutError):
            return f"the server was silent for {self._timeout_s:g} s. Try later, or give a longer --timeout.", True
        if isinstance(error, errors.ProxyError):
            return "the proxy cannot be reached, or refuses. Check HTTPS_PROXY.", True
        if isinstance(error, errors.SSLError):
            return "the server's certificate cannot be verified. REQUESTS_CA_BUNDLE names those to trust.", False
        if isinstance(error, errors.TooManyRedirects):
            return f"the server redirects in a circle. {_LOG_IN}", False
        if isinstance(error, urllib3.exceptions.HTTPError) and not isinstance(error, ValueError):
            return "the transfer was cut off or garbled. Try again.", True
        if isinstance(error, errors.ConnectionError):
            return "there is no connection to the server. Check the network, or name a mirror in the config.", True
        return "the address, or that of the proxy or the certificates, cannot be used. Check the settings.", False


def _refusal(address: str, response: requests.Response) -> DownloadError:
    status = response.status_code
    phrase = next((known.phrase for known in http.HTTPStatus if known == status), "")
    reply = (response.raw.read1(500, decode_content=True) or b"").decode(errors="replace")
    cause = f"the server answers {status} {phrase}".strip() + f". {_ADVICE.get(status, '')}".rstrip()
    return DownloadError(address, cause, status, reply, _asked_wait_s(response) if status in _PASSING else None)


def _asked_wait_s(response: requests.Response) -> float:
    try:
        return urllib3.Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except urllib3.exceptions.InvalidHeader:
        return 0.0
