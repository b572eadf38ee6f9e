"""The text of each file of the Coq development, and the files that it needs."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path

LIBRARY = "ExactRLA"
THEORIES = Path(__file__).parent / "theories"

_TOKEN = re.compile(r'\(\*|\*\)|"[^"]*"')
_REQUIRE = re.compile(rf"\bFrom\s+{LIBRARY}\s+Require\s+(?:(?:Import|Export)\s+)?([\w\s]+)\.")
_UNCHECKED = re.compile(
    r"\b(?:Admitted|Admit|admit|give_up|Axioms?|Parameters?|Conjectures?|Declare\s+(?:Instance|Module|ML)|Load"
    r"|bypass_check|(?:Guard|Positivity|Universe)\s+Checking|Definitional\s+UIP)\b"
)


class CoqError(Exception):
    """Coq refused a file, or a file would keep Coq from checking everything."""


def hand_written() -> list[str]:
    """The names of the theories that are written by hand."""
    return sorted(path.stem for path in THEORIES.glob("*.v"))


def text_of(name: str) -> str:
    """A theory that is written by hand. `generated.Development` has the others too."""
    path = THEORIES / f"{name}.v"
    if not path.is_file():
        raise CoqError(f"there is no theory {name}")
    return path.read_text(encoding="utf-8")


def code_of(text: str) -> str:
    """Coq text without its comments and strings."""
    kept, depth, start = [], 0, 0
    for token in _TOKEN.finditer(text):
        if depth == 0:
            kept.append(text[start : token.start()])
        depth = max(0, depth + {"(*": 1, "*)": -1}.get(token[0], 0))
        start = token.end()
    return " ".join([*kept, text[start:]])


def needs(text: str) -> list[str]:
    """The theories that a text names in `From ExactRLA Require`."""
    return list(dict.fromkeys(name for names in _REQUIRE.findall(code_of(text)) for name in names.split()))


def refuse_unchecked(name: str, text: str) -> None:
    """Refuse a file that assumes something, or turns off one of Coq's checks."""
    if found := _UNCHECKED.search(code_of(text)):
        raise CoqError(f"{name}.v uses `{found[0]}`, so Coq would not check all of it")


def gather(names: Iterable[str], source: Callable[[str], str] = text_of) -> dict[str, str]:
    """These theories and all that they need, each after what it needs."""
    texts: dict[str, str] = {}

    def visit(name: str, waiting: tuple[str, ...]) -> None:
        if name in waiting:
            raise CoqError(f"{name}.v needs itself")
        if name not in texts:
            text = source(name)
            refuse_unchecked(name, text)
            for each in needs(text):
                visit(each, (*waiting, name))
            texts[name] = text

    for name in names:
        visit(name, ())
    return texts
