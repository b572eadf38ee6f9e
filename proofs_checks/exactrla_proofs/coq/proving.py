"""`prove --coq`: have Coq check statements, and say what their proofs rest on."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from exactrla_proofs import registry
from exactrla_proofs.coq import axioms, build, sources
from exactrla_proofs.coq.axioms import theories_of
from exactrla_proofs.coq.generated import Development
from exactrla_proofs.coq.sources import CoqError
from exactrla_proofs.coq.theorems import HAND_WRITTEN, TIED_TO_SPEC
from exactrla_proofs.registry import STATEMENTS, Report


@dataclass(frozen=True)
class Outcome:
    """`axioms` is what `Print Assumptions` printed for the theorems of all the statements that are proved."""

    reports: list[Report]
    axioms: list[str]
    errors: list[str]
    """Coq's refusals of theories that no statement needs."""


def theorems_of(name: str, development: Development) -> list[str]:
    """The Coq theorems that make up a statement, each as `Theory.name`."""
    if name in HAND_WRITTEN:
        return list(HAND_WRITTEN[name].theorems)
    return [*(f"Proved.{each.name}" for each in development.propositions[name]), *TIED_TO_SPEC.get(name, ())]


def _refusals(theories: Iterable[str], development: Development) -> dict[str, str]:
    """Compile the theories, and give the reason for each that Coq does not accept."""
    texts: dict[str, str] = {}
    refused = {}
    for name in theories:
        try:
            texts |= sources.gather([name], development.text_of)
        except CoqError as error:
            refused[name] = str(error)
    results = build.attempt(texts)
    return refused | {name: str(result) for name, result in results.items() if isinstance(result, CoqError)}


def _axioms(theorems: list[str], development: Development) -> list[str]:
    def source(name: str) -> str:
        return axioms.theory(theorems) if name == axioms.THEORY else development.text_of(name)

    return axioms.printed(build.printed_by(build.compiled([axioms.THEORY], source=source)[axioms.THEORY]))


def _failed(report: Report, reason: str | None) -> Report:
    return report if reason is None else Report(report.id, "failed", reason=reason)


def prove(ids: Iterable[str] = ()) -> Outcome:
    """Have Coq check the statements with these ids, or else the whole development."""
    asked = registry.known(ids)
    build.require_coq()
    wanted = asked or [*STATEMENTS, *HAND_WRITTEN]
    registered = [each for each in wanted if each in STATEMENTS]
    derived = {report.id: report for report in (registry.prove(registered) if registered else ())}
    reports = {each: derived.get(each) or Report(each, "proved") for each in wanted}
    development = Development(
        registered if TIED_TO_SPEC.keys().isdisjoint(wanted) else STATEMENTS, derived.values()
    )
    theorems = {name: theorems_of(name, development) for name in wanted if reports[name].status == "proved"}

    needed = theories_of(each for names in theorems.values() for each in names)
    others = [] if asked else [*development.makers, *sources.hand_written()]
    refused = _refusals([*needed, *others], development)
    if "Proved" in refused:
        development.forget_proofs()
    for name, names in theorems.items():
        reason = development.left_out.get(name) or next(
            filter(None, map(refused.get, theories_of(names))), None
        )
        reports[name] = _failed(reports[name], reason)

    accepted = [name for name in wanted if reports[name].status == "proved"]
    try:
        found = (
            _axioms([each for name in accepted for each in theorems[name]], development) if accepted else []
        )
    except CoqError as error:
        found = []
        reports |= {name: _failed(reports[name], str(error)) for name in accepted}
    reasons = {report.reason for report in reports.values()}
    return Outcome(
        [
            replace(r, assumes=(), checked_by=(*r.checked_by, "coq")) if r.status == "proved" else r
            for r in reports.values()
        ],
        found,
        sorted(set(refused.values()).difference(reasons)),
    )
