"""Reading, rounding and showing exact numbers."""

import re
from collections.abc import Iterator, Mapping, Set
from contextlib import suppress
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from numbers import Number as Numeric
from operator import index
from typing import Any, SupportsIndex, TypeAlias, TypeGuard

from exactrla.exact.errors import InexactError, InputError

Number: TypeAlias = Fraction | int | str | Decimal | SupportsIndex
"""What a user may pass for an exact number: anything that `exact` takes, `"5%"`, `"0.05"` or `"1/20"`."""

MAX_DIGITS = 40
"""The most digits in the numerator or the denominator of a number that a user gives."""

MAX_BALLOTS = 10**10

_LARGEST_EXPONENT = 10**4

_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_RATIO = re.compile(r"[+-]?\d+/0*[1-9]\d*", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}([,_]\d{3})+", re.ASCII)


def is_builtin(value: object) -> TypeGuard[int | Fraction]:
    """Whether `value` is Python's own integer or fraction, whose arithmetic never overflows or rounds."""
    if type(value) is Fraction:  # a Fraction keeps NumPy's integers as its parts
        return type(value.numerator) is int and type(value.denominator) is int
    return type(value) is int


def refuse_float(value: object, name: str) -> None:
    """Raise `InexactError` if `value` is a float, or another number that is unsafe to compute with."""
    if isinstance(value, Numeric) and not isinstance(value, bool) and not is_builtin(value):
        raise InexactError(
            f"{name}: a {type(value).__name__} cannot be used here; write {exact(value, name)!r}"
        )


def exact(value: Any, name: str) -> int | Fraction:
    """An integer, rational or decimal of any library as Python's own, unchanged in value. No text or bool."""
    if is_builtin(value):
        return value
    if isinstance(value, Decimal) and value.is_finite():
        if abs(value.adjusted()) > _LARGEST_EXPONENT:
            raise InputError(f"{name}: {quoted(value)} has more than {_LARGEST_EXPONENT:,} digits")
        return Fraction(value)
    # Older versions of NumPy let their own True and False pass as an index.
    if not isinstance(value, bool) and str(getattr(value, "dtype", None)) != "bool":
        with suppress(TypeError):
            return int(index(value))
        with suppress(TypeError, AttributeError):
            return Fraction(int(index(value.numerator)), int(index(value.denominator)))
    if isinstance(value, Numeric) and _DECIMAL.fullmatch(text := str(value)):
        near = Fraction(text)
        remedy = near if near.denominator == 1 and _fits(near, 15) else f'Fraction("{text}")'
        raise InexactError(f"{name}: the float {text} is not exact; write {remedy}")
    kind = InexactError if isinstance(value, float) else InputError
    raise kind(f"{name}: {quoted(value)} is not a number that can be read exactly")


def listed(values: Any, name: str) -> list[Any]:
    """The items of a list, a tuple, an array or an iterator. Text, sets and mappings have no such order."""
    if not isinstance(values, str | bytes | bytearray | Set | Mapping):
        with suppress(TypeError):
            values = iter(values)
        if isinstance(values, Iterator):
            return list(values)
    raise InputError(f"{name}: {quoted(values)} is not a list")


def quoted(value: object) -> str:
    """A user's value, short and printable enough for a message."""
    if is_builtin(value) and not _fits(Fraction(value), MAX_DIGITS):
        return "that number"
    try:
        text = str(value)
    except ValueError:  # it holds an integer that is too long for Python to print
        return "that value"
    return repr(text if len(text) <= 50 else text[:47] + "...")


def _fits(value: Fraction, digits: int) -> bool:
    return bool(max(abs(value.numerator), value.denominator) < 10**digits)


def rational(value: Number, name: str = "number", *, digits: int = MAX_DIGITS) -> Fraction:
    """Read a number exactly. `name` says in a message which input was wrong."""
    if isinstance(value, str):
        text = value.strip()
        body = text.removesuffix("%").rstrip()
        if len(body) > 2 * digits + 2:
            raise InputError(f"{name}: {quoted(value)} has more than {digits} digits")
        if not (_DECIMAL.fullmatch(body) or _RATIO.fullmatch(body)):
            raise InputError(f"{name}: {quoted(value)} is not a number; write it like 5%, 0.05 or 1/20")
        result = Fraction(body) / (100 if text.endswith("%") else 1)
    else:
        result = Fraction(exact(value, name))
    if not _fits(result, digits):
        raise InputError(f"{name}: {quoted(value)} has more than {digits} digits")
    return result


def bearing_no_risk(value: Number | float, name: str, *, digits: int = MAX_DIGITS) -> Fraction:
    """Read a number that decides nothing in an audit, so that a float may stand for the decimal it shows."""
    with suppress(InexactError):
        return rational(value, name, digits=digits)  # type: ignore[arg-type]
    return rational(str(value), name, digits=digits)


def rate(value: Number, name: str, *, zero: bool = False, one: bool = False) -> Fraction:
    """Read a number strictly between 0 and 1; `zero` and `one` admit those ends."""
    result = rational(value, name)
    if isinstance(value, str) and not set(value) & {"%", "/"} and 1 < result <= 100:
        bare = value.strip()
        raise InputError(f"{name}: {bare} is ambiguous; write {bare}% or {plain(result / 100)}")
    if isinstance(value, str) and value.strip() == "1":
        raise InputError(f"{name}: 1 is ambiguous; write 1%" + (" or 100%" if one else " or 0.01"))
    if not (0 < result < 1 or (zero and result == 0) or (one and result == 1)):
        low, high = "at least 0" if zero else "above 0", "at most 100%" if one else "below 100%"
        raise InputError(f"{name}: {quoted(value)} is out of range; it must be {low} and {high}")
    return result


def tolerance(value: Number, name: str) -> Fraction:
    """Read a relative error: like a rate, but it may reach 1000% when written with % or as a ratio."""
    result = rational(value, name)
    if 1 < result <= 10 and (not isinstance(value, str) or set(value) & {"%", "/"}):
        return result
    return rate(value, name, zero=True, one=True)


def count(value: Number, name: str, *, least: int = 0, most: int = MAX_BALLOTS) -> int:
    """Read a whole number, such as `1204` or `"1,204"`, between `least` and `most`."""
    if isinstance(value, str):
        if _GROUPED.fullmatch(value.strip()):
            value = re.sub("[,_]", "", value)
        if not _DECIMAL.fullmatch(value.strip()):
            raise InputError(f"{name}: {quoted(value)} is not a whole number")
    result = rational(value, name)
    if result.denominator != 1:
        raise InputError(f"{name}: {quoted(value)} is not a whole number")
    if not least <= result <= most:
        raise InputError(f"{name}: {quoted(value)} is out of range; it must be from {least:,} to {most:,}")
    return int(result)


def counts(values: Any, name: str, *, least: int = 0, most: int = MAX_BALLOTS) -> tuple[int, ...]:
    """Read a list or an array of whole numbers, each like `count`."""
    return tuple(
        each if type(each) is int and least <= each <= most else count(each, name, least=least, most=most)
        for each in listed(values, name)
    )


def _rounded(value: Fraction | int, digits: int, rounding: str) -> Decimal:
    return Context(prec=digits, rounding=rounding).divide(value.numerator, value.denominator)


def round_down(value: Fraction, digits: int) -> Fraction:
    """The largest decimal of `digits` significant digits that is at most `value`."""
    return Fraction(_rounded(value, digits, ROUND_FLOOR))


def round_up(value: Fraction, digits: int) -> Fraction:
    """The least decimal of `digits` significant digits that is at least `value`."""
    return Fraction(_rounded(value, digits, ROUND_CEILING))


def plain(value: Fraction | int, digits: int = 6) -> str:
    """`value` for a reader, to the nearest `digits` digits. Round first where the side matters."""
    near = _rounded(value, digits, ROUND_HALF_EVEN).normalize(Context(prec=digits))
    return f"{near:f}" if near.adjusted() > -9 else f"{near:e}"


def percent(value: Fraction | int, digits: int = 4) -> str:
    """`value` as a percentage, rounded like `plain`."""
    return plain(value * 100, digits) + "%"
