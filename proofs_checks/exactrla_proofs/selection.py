"""The statements or findings that a caller asks for."""

from collections.abc import Iterable

from exactrla.exact.errors import KindError
from exactrla.exact.numbers import quoted


def asked_for(names: Iterable[object], argument: str) -> list[str]:
    """Each name as text, without repeats. One bare string is one name."""
    if isinstance(names, str):
        return [names]
    if isinstance(names, bytes | bytearray) or not isinstance(names, Iterable):
        raise KindError(f"{argument}: {quoted(names)} is not a list of names")
    return list(dict.fromkeys(map(str, names)))
