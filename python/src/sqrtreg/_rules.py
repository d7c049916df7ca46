"""What an option may be, in words and as a test."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import TypeVar, get_args

import numpy as np

T = TypeVar("T")

# The library keeps parameters within these, so that products with them are in range.
SMALLEST, LARGEST = 1e-50, 1e50


@dataclass(frozen=True)
class Rule:
    """`convert` gives the value for the library's JSON, or None for a value that breaks the rule."""

    wanted: str
    convert: Callable[[object], object]

    def apply(self, name: str, value: object) -> object:
        converted = self.convert(value)
        if converted is None:
            raise ValueError(f"{name} must be {self.wanted}; got {value!r}")
        return converted


def option(default: T, rule: Rule) -> T:
    """Declares a field that goes to the library's JSON."""
    return field(default=default, metadata={"rule": rule})


def number(wanted: str, holds: Callable[[float], bool]) -> Rule:
    def convert(value: object) -> float | None:
        if isinstance(value, bool) or not isinstance(value, Real):
            return None
        try:
            return float(value) if holds(float(value)) else None
        except OverflowError:
            return None

    return Rule("a number " + wanted, convert)


def whole(least: int, most: int = 2**31 - 1) -> Rule:
    def convert(value: object) -> int | None:
        if isinstance(value, bool) or not isinstance(value, Integral):
            return None
        return int(value) if least <= int(value) <= most else None

    return Rule(f"an integer from {least} to {most}", convert)


def one_of(literal: object) -> Rule:
    names = get_args(literal)
    return Rule("one of " + ", ".join(map(repr, names)), lambda v: v if isinstance(v, str) and v in names else None)


BOOLEAN = Rule("True or False", lambda value: bool(value) if isinstance(value, bool | np.bool_) else None)
LEVEL = number(f"from {SMALLEST} to {LARGEST}, or 0", lambda value: value == 0 or SMALLEST <= value <= LARGEST)
SCALE = number(f"from {SMALLEST} to {LARGEST}", lambda value: SMALLEST <= value <= LARGEST)
FRACTION = number("between 0 and 1", lambda value: SMALLEST <= value < 1)
SHARE = number("from 0 to 1", lambda value: 0 <= value <= 1)
SECONDS = number("of seconds above 0", lambda value: 0 < value < math.inf)
SEED = whole(0, 2**64 - 1)


def spellings(value: object) -> list[str] | None:
    listed = list(value) if isinstance(value, list | tuple | set | np.ndarray) else [value]
    return [str(one) for one in listed] if all(isinstance(one, str | Real) for one in listed) else None


SPELLINGS = Rule("a text or a number, or a list of them", spellings)
