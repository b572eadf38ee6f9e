"""A statement as plain text, for a terminal or for JSON."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from exactrla_proofs.coq import syntax
from exactrla_proofs.coq.theorems import HAND_WRITTEN
from exactrla_proofs.kernel.terms import Term
from exactrla_proofs.readable.language import Word
from exactrla_proofs.readable.readings import Reading, WordingError, readings
from exactrla_proofs.readable.typeset import Typesetter, defining
from exactrla_proofs.registry import FAILURES, STATEMENTS

WIDTH = 110
_plain = Typesetter(latex=False)


@dataclass(frozen=True)
class Stated:
    """One case of a statement. Each hypothesis starts with its name, if it has one."""

    case: str
    hypotheses: list[str]
    claim: str
    reading: Reading | None = None

    @property
    def definitions(self) -> dict[str, str]:
        """What each name in the case stands for: its formula, or for a symbol, its meaning."""
        if (reading := self.reading) is None:
            return {}
        return {
            _plain.head(word): Typesetter(False, word.parameters)(reading.formula_of(word))
            if word.formula
            else word.says
            for word in reading.words()
        }


def _unfolded(t: Term) -> str:
    return syntax.written(syntax.shaped(t))


def stated(statement: str) -> list[Stated]:
    """The cases of a statement. If a formula has changed under their wording, they are as Coq has them."""
    if statement in HAND_WRITTEN:
        return [Stated("", list(HAND_WRITTEN[statement].hypotheses), HAND_WRITTEN[statement].claim)]
    try:
        return [
            Stated(
                r.case, [f"{name}: {_plain(each)}" for name, each in r.hypotheses.items()], _plain(r.claim), r
            )
            for r in readings(statement)
        ]
    except WordingError:
        cases = STATEMENTS[statement].cases()
        return [Stated(c.name, list(map(_unfolded, c.hypotheses)), _unfolded(c.claim)) for c in cases]
    except FAILURES:
        return [Stated("", [], "The statement's formulas could not be run.")]


def _item(text: str) -> str:
    return textwrap.fill(text, WIDTH, initial_indent="  ", subsequent_indent="      ", break_on_hyphens=False)


def _definition(reading: Reading, word: Word) -> Iterator[str]:
    yield _item(f"{_plain.head(word)}: {word.says}")
    if word.formula:
        yield textwrap.indent(_item(defining(reading, word, latex=False)), "  ")


def lines(case: Stated, *, definitions: bool) -> Iterator[str]:
    """The hypotheses and the claim, then the names in them: briefly, or with all their `definitions`."""
    if case.hypotheses:
        yield "Suppose"
        yield from map(_item, case.hypotheses)
    yield "Then"
    yield _item(case.claim)
    if (reading := case.reading) is None:
        return
    if definitions:
        yield "where [n] is the set {0, 1, …, n − 1}, and"
        for word in sorted(reading.words(), key=lambda word: word.formula is None):
            yield from _definition(reading, word)
    elif folded := [word for word in reading.words(deep=False) if word.formula]:
        yield "where"
        yield from _briefly(folded)


def _briefly(words: Sequence[Word], most: int = 10) -> Iterator[str]:
    yield from (_item(f"{_plain.head(word)}: {word.says}") for word in words[:most])
    rest = ", ".join(_plain.name(word.name) for word in words[most:])
    yield _item(f"--definitions gives {f'{rest}, and ' if rest else ''}every formula and symbol.")
