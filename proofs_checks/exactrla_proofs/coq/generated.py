"""The generated theories: the statements, written from the shipped formulas, and their proofs."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property, lru_cache
from pathlib import Path

from exactrla.exact.progress import tracked
from exactrla_proofs import outside, registry
from exactrla_proofs.coq import audits, cache, sources
from exactrla_proofs.coq.export import proved
from exactrla_proofs.coq.export.clauses import Derivation, ExportError
from exactrla_proofs.coq.export.derivations import Exporter
from exactrla_proofs.coq.propositions import Proposition, comment, of_case, of_outside, theory
from exactrla_proofs.coq.sources import CoqError
from exactrla_proofs.registry import FAILURES, STATEMENTS, Report


class Development:
    """The theories for some statements, or for all. `reports` saves running the kernel on them again."""

    def __init__(self, ids: Iterable[str] = STATEMENTS, reports: Iterable[Report] = ()) -> None:
        self.ids = [each for each in STATEMENTS if each in set(ids)]
        self.reports = {report.id: report for report in reports}
        self.left_out: dict[str, str] = {}
        """Why a statement has no theorems in Proved.v, once that file has been made."""
        self.makers: dict[str, Callable[[], str]] = {
            "OutsideStatements": _outside_statements,
            "Statements": self._statements,
            "Proved": self._proved,
            **audits.MAKERS,
        }
        self.text_of = lru_cache(None)(self._text_of)

    def _text_of(self, name: str) -> str:
        if name not in self.makers:
            return sources.text_of(name)
        try:
            return self.makers[name]()
        except FAILURES as error:
            raise CoqError(f"{name}.v could not be written: {type(error).__name__}: {error}") from error

    @cached_property
    def propositions(self) -> dict[str, list[Proposition]]:
        """What each statement claims. One whose formulas cannot be run has no entry."""
        found = {}
        for each in self.ids:
            with suppress(*FAILURES):
                found[each] = [stated for case in STATEMENTS[each].cases() for stated in of_case(each, case)]
        return found

    def _statements(self) -> str:
        parts = []
        for name, stated in self.propositions.items():
            parts.append(comment(f"{name}: {STATEMENTS[name].says}"))
            parts += [each.definition(f"{each.name}_statement") for each in stated]
        return theory("Each case of each statement, written from the shipped formulas.", ["Language"], parts)

    @cached_property
    def _saved_proofs(self) -> Path:
        code = sorted([*Path(proved.__file__).parent.glob("*.py"), *sources.THEORIES.glob("Kernel*.v")])
        made_from = [self.text_of("Statements"), self.text_of("OutsideStatements")]
        made_from += [path.read_text(encoding="utf-8") for path in code]
        return cache.entry("ProvedText", made_from)

    def forget_proofs(self) -> None:
        """Drop the saved Proved.v, so that the next run searches for the proofs again."""
        cache.discard(self._saved_proofs)

    def _proved(self) -> str:
        """A saved text of these same statements' proofs is as good as a new one: Coq checks it, like any."""
        saved = self._saved_proofs
        if cache.holds(saved, ["Proved.v"]):
            return (saved / "Proved.v").read_text(encoding="utf-8")
        text = self._exported()
        if not self.left_out:
            cache.store(saved, {"Proved.v": text.encode()})
        return text

    def _exported(self) -> str:
        if missing := [each for each in self.ids if each not in self.reports]:
            self.reports |= {report.id: report for report in registry.prove(missing)}
        exporter = Exporter()
        proofs: list[tuple[Proposition, Derivation]] = []
        for report in tracked([self.reports[each] for each in self.ids], "finding certificates for Coq"):
            if report.reason is not None:
                self.left_out[report.id] = report.reason
                continue
            try:
                proofs += _proofs(exporter, report)
            except ExportError as error:
                self.left_out[report.id] = f"not checked by Coq: {error}"
        return proved.text(exporter.table, proofs)


def _proofs(exporter: Exporter, report: Report) -> list[tuple[Proposition, Derivation]]:
    return [
        (stated, exporter.proof(stated, theorems))
        for case, (main, *defined) in report.theorems
        for stated, theorems in zip(of_case(report.id, case), ([main], defined), strict=False)
    ]


def _outside_statements() -> str:
    parts = []
    for result in outside.RESULTS:
        proposition = of_outside(result)
        parts.append(comment(result.says) + proposition.definition(f"outside_{proposition.name}"))
    return theory("The textbook results that the derivations cite.", ["Language"], parts)
