"""The words of `--estimate`, and the force coefficients that they set free.

A word is NAME[:PIECE][~SIGMA]. `cd:1d~0.5` is a mean Cd and a departure from it each day, of about 0.5.
With `cd:1d:walk~0.5`, Cd changes by about 0.5 from each day to the next.
"""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from satorbit.core.errors import InputError
from satorbit.core.time import Time
from satorbit.core.units import parse_duration_s
from satorbit.estimation.problem import FreeCoefficient, in_pieces, random_walk

_MOST_PIECES = 1000
_HIGHEST_DEGREE = 6
_WALK = ":walk"

_ACCELERATION_M_S2 = (1e-6, 1e-8)
# word: the coefficients that it frees, the a-priori sigma of their means, and that of their pieces.
_COEFFICIENTS: dict[str, tuple[tuple[str, ...], float, float]] = {
    "cr": (("cr",), 10.0, 0.1),
    "cd": (("cd",), 50.0, 1.0),
    "along-shadow": (("along_shadow",), *_ACCELERATION_M_S2),
    "ecom1": (("d0", "y0", "b0", "b1_cos", "b1_sin"), 1e-7, 1e-9),
    "ecom": (("d0", "y0", "b0", "b1_cos", "b1_sin", "d2_cos", "d2_sin", "d4_cos", "d4_sin"), 1e-7, 1e-9),
    **{axis: ((axis,), *_ACCELERATION_M_S2) for axis in ("along", "cross", "radial")},
    **{f"{axis}-1rev": ((f"{axis}_cos", f"{axis}_sin"), *_ACCELERATION_M_S2) for axis in ("along", "cross", "radial")},
}
_FORCE_OF = {"cr": "radiation", "cd": "drag", "along-shadow": "thermal", "gravity": "gravity"}
_GRAVITY_SIGMA = 1e-7
_HARMONIC = re.compile(r"c[2-6]0|[cs](?:2[12]|3[1-3]|4[1-4]|5[1-5]|6[1-6])")
_WORD = re.compile(r"([a-z][a-z0-9-]*)(?::([^~]+))?(?:~(.+))?")


@dataclass(frozen=True)
class Word:
    name: str
    detail: str = ""  # a piece's length, a station's code or a degree
    sigma: float | None = None
    by_default: bool = False

    @property
    def moves_orbit(self) -> bool:
        return self.name == "state" or self.name in _COEFFICIENTS

    @property
    def moves_gravity(self) -> bool:
        return self.name == "gravity" or _HARMONIC.fullmatch(self.name) is not None


@dataclass(frozen=True)
class Choice:
    """What a fit estimates. The state is free unless the orbit is held."""

    words: tuple[Word, ...]
    holds_orbit: bool = False

    @staticmethod
    def parse(texts: Sequence[str], default: Sequence[str], others: Collection[str] = ()) -> Choice:
        """`others` are the words that the measurements know.

        A list that names nothing of the orbit, or that has `default` in it, adds to the default. `-name` takes a
        word away. `none` holds the orbit and drops the default.
        """
        items = [item for text in texts for item in re.split(r"[,\s]+", text.strip().lower()) if item]
        holds_orbit = "none" in items
        named = [
            _word(item.lstrip("+"), others) for item in items if item[0] != "-" and item not in ("none", "default")
        ]
        if holds_orbit and (moving := [word.name for word in named if word.moves_orbit or word.moves_gravity]):
            raise InputError(f"--estimate: none holds the orbit, and {moving[0]} would move it. Leave one of them out.")
        adds = "default" in items or any(item[0] == "+" for item in items) or not any(w.moves_orbit for w in named)
        # A default may name what only another kind of fit knows.
        usual = [replace(_word(item, None), by_default=True) for item in default] if adds and not holds_orbit else []
        dropped = {_word(item[1:], others).name for item in items if item[0] == "-"}
        if "state" in dropped:
            raise InputError("--estimate: the state is always estimated, unless none holds the whole orbit.")
        dropped |= {word.name for word in named if word.name in _COEFFICIENTS and word.detail}
        return Choice((*(word for word in usual if word.name not in dropped), *named), holds_orbit)

    def under(self, forces: Collection[str]) -> Choice:
        """Without the default's coefficients of forces that the model lacks."""
        absent = {name for name, force in _FORCE_OF.items() if force not in forces}
        return replace(self, words=tuple(word for word in self.words if not (word.by_default and word.name in absent)))

    def named(self, name: str) -> list[Word]:
        return [word for word in self.words if word.name == name]

    def coefficients(self, start: Time, end: Time) -> list[FreeCoefficient]:
        """For an arc from `start` to `end`. Where two words free one coefficient, the later holds."""
        means: dict[str, FreeCoefficient] = {}
        pieces: dict[tuple[str, bool], list[FreeCoefficient]] = {}
        for word in self.words:
            if word.moves_gravity:
                for name in _harmonics(word):
                    means[name] = FreeCoefficient(
                        name, word.sigma or _GRAVITY_SIGMA, shared=True, nuisance=word.by_default
                    )
            elif word.name in _COEFFICIENTS:
                names, sigma, piece_sigma = _COEFFICIENTS[word.name]
                for name in names:
                    mean = replace(means.get(name, FreeCoefficient(name, sigma)), nuisance=word.by_default)
                    means[name] = mean
                    if word.detail:
                        walks = word.detail.endswith(_WALK)
                        span = (name, start, end, _piece_length_s(word, float(end.seconds_since(start))))
                        parts = (random_walk if walks else in_pieces)(*span, word.sigma or piece_sigma)
                        pieces[name, walks] = [part for part in parts if part.end]
                    elif word.sigma:
                        means[name] = replace(mean, sigma=word.sigma)
        free = [*means.values(), *(part for parts in pieces.values() for part in parts)]
        # C20 shows in the node's rate, which a default's cross-track sine would take up instead.
        wants_c20 = "c20" in means and not means["c20"].nuisance
        yields = wants_c20 and "cross_sin" in means and means["cross_sin"].nuisance
        return [one for one in free if not (yields and one.name == "cross_sin")]


def _word(text: str, others: Collection[str] | None) -> Word:
    match = _WORD.fullmatch(text.replace("_", "-"))
    word = Word(match[1], match[2] or "") if match else Word(text)
    if not (word.moves_orbit or word.moves_gravity or others is None or word.name in others):
        known = ", ".join(["state", *_COEFFICIENTS, "c20 (or any cNM, sNM to degree 6)", "gravity:DEGREE", *others])
        raise InputError(f"--estimate: {text!r} is not something to estimate. Choose from {known}, default or none.")
    if not (match and match[3]):
        return word
    try:
        sigma = float(match[3])
    except ValueError:
        sigma = math.nan
    if not 1e-30 < sigma < 1e30:
        raise InputError(f"--estimate: in {text!r}, the sigma after ~ must be a positive number, as in cr~0.05.")
    return replace(word, sigma=sigma)


def _piece_length_s(word: Word, span_s: float) -> float:
    length_s = parse_duration_s(word.detail.removesuffix(_WALK))
    if length_s < max(span_s / _MOST_PIECES, 60.0):
        raise InputError(
            f"--estimate: pieces of {word.detail} are too short for {word.name}. An arc can have {_MOST_PIECES} "
            "pieces of a minute or more."
        )
    return length_s


def _harmonics(word: Word) -> list[str]:
    if word.name != "gravity":
        return [word.name]
    if word.detail not in ("", *map(str, range(2, _HIGHEST_DEGREE + 1))):
        raise InputError(f"--estimate: gravity takes a degree from 2 to {_HIGHEST_DEGREE}, as in gravity:4.")
    degrees = range(2, int(word.detail or 2) + 1)
    return [f"{kind}{n}{m}" for n in degrees for m in range(n + 1) for kind in ("cs" if m else "c")]
