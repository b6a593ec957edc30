"""The spellings of a satellite's numbers: Alpha-5, and the COSPAR designator in its three forms."""

import re

from satorbit.core.records.identity import Identity

_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # both schemes skip I and O, which look like digits

_COSPAR = re.compile(r"(\d\d|\d{4})[- ]?(\d{3}) ?([A-Z]{1,3})")
_FROM_A_SPREADSHEET = re.compile(r"\d{1,3}(?:[,. ]\d{3}){1,2}|\d{1,9}\.0")
LARGEST_ALPHA5 = 339_999


def full_year(two_digits: int) -> int:
    """The space age began in 1957."""
    return two_digits + (1900 if two_digits >= 57 else 2000)


def parse_catalogue_number(text: str) -> int | None:
    """Digits, or Alpha-5 such as A0001, or 12,345 and 12345.0 from a spreadsheet; None for anything else."""
    if text.isdecimal():
        return int(text) if len(text) <= 12 else None
    if len(text) == 5 and text[1:].isdecimal() and text[0].upper() in _LETTERS:
        return 10_000 * (10 + _LETTERS.index(text[0].upper())) + int(text[1:])
    return int(re.sub(r"\.0$|\D", "", text)) if _FROM_A_SPREADSHEET.fullmatch(text) else None


def alpha5(number: int) -> str:
    """Five characters, for numbers up to `LARGEST_ALPHA5`."""
    return f"{number:05d}" if number < 100_000 else f"{_LETTERS[number // 10_000 - 10]}{number % 10_000:04d}"


def parse_cospar(text: str) -> str:
    """1976-039A from itself or from a TLE's 76039A; empty for anything else."""
    match = _COSPAR.fullmatch(text) or _COSPAR.fullmatch(text.strip().upper())
    if not match:
        return ""
    year, launch, piece = match.groups()
    return f"{year if len(year) == 4 else full_year(int(year))}-{launch}{piece}"


def identity_from(label: str) -> Identity:
    """From a field that may hold a catalogue number, a COSPAR id or a name."""
    label = " ".join(label.split())
    if number := parse_catalogue_number(label):
        return Identity(number)
    return Identity(cospar=cospar) if (cospar := parse_cospar(label)) else Identity(name=label)


def cospar_from_ilrs(identifier: int) -> str:
    """The ILRS writes 1976-039A as 7603901."""
    launch, piece = divmod(identifier, 100)
    if not (0 < launch < 100_000 and piece):
        return ""
    first, second = divmod(piece - 1, len(_LETTERS))
    letters = (_LETTERS[first - 1] if first else "") + _LETTERS[second]
    return f"{full_year(launch // 1000)}-{launch % 1000:03d}{letters}"


def ilrs_from_cospar(cospar: str) -> int:
    """Zero where the designator is unknown or has no such form."""
    match = _COSPAR.fullmatch(cospar)
    piece = 0
    for letter in match[3] if match else "":
        piece = piece * len(_LETTERS) + _LETTERS.find(letter) + 1
    return int(match[1][-2:] + match[2]) * 100 + piece if match and piece < 100 else 0
