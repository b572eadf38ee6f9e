"""Whole audits. The hypotheses on the parameters are `design.inequalities`, run on a `Design` of symbols.

Batches with no rows are left out, except after a full count: the trusted counts vouch that they are empty.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, Literal

from exactrla.bounds import formulas, sharp_formulas
from exactrla.bounds.models import MODELS, Model
from exactrla.design import inequalities
from exactrla.design.parameters import METHODS, Analysis, Design, DuplicateTest, Method
from exactrla.election import scores
from exactrla_proofs.kernel.terms import (
    OPS,
    Term,
    equal,
    every,
    function,
    implies,
    natural,
    predicate,
    term,
    total,
    variable,
)
from exactrla_proofs.statements import sequential, sharp
from exactrla_proofs.statements.case import Case
from exactrla_proofs.statements.election import (
    ELECTION,
    EXCESS,
    INVALID,
    MARGIN,
    K,
    L,
    M,
    N,
    batch,
    discrepancy,
    drawn,
    is_good,
    lead,
    loser,
    m,
    margin,
    n,
    no_collision,
    row_discrepancy,
    tabulated_share,
    true_share,
    uniform,
    uniform_row,
    winner,
)
from exactrla_proofs.statements.manifests import batch_draw
from exactrla_proofs.statements.probability import (
    Family,
    all_of,
    always,
    between,
    chance,
    count,
    dominated,
    dominating,
    independent,
    mass,
    mean,
    one_if,
)
from exactrla_proofs.statements.sequential import horizon, score
from exactrla_proofs.statements.trust import counts_vouch_for

counted, duplicate_draw, sample_draw = map(function, ("counted", "duplicate_draw", "sample_draw"))
stand_in, test_rejects = predicate("stand_in"), predicate("test_rejects")
margin_left, batch_horizon = variable("margin_left"), variable("batch_horizon")

_NUMBERS = (
    "risk_limit delta Delta rho_tv alpha_tv p_tv k_tv gamma_tv rho_dup alpha_dup k_dup intensity groups"
    " group_strength alpha_sample gamma bet first_round"
)
SYMBOLS = {name: variable(name) for name in _NUMBERS.split()} | {"group_strength": sharp.strength}
TRUE = all_of()


def invalid_with_stand_ins() -> Term:
    """An invalid election in which a batch may be empty, and a draw from it is scored as a missing ballot.

    Each empty batch holds one stand-in, which is drawn like a ballot. A count of the batch does not see it.
    """
    return all_of(
        every(K, lambda i: equal(counted(i), count(N, lambda x: equal(batch(x), i) & ~stand_in(x)))),
        every(K, lambda i: equal(n(i), OPS.max(counted(i), 1))),
        every(N, lambda x: implies(stand_in(x), equal(lead(x), scores.MISSING_LEAD))),
        total(N, lambda x: one_if(~stand_in(x)) * (winner(x) - loser(x))) <= 0,
    )


@dataclass(frozen=True)
class Audit:
    """One set of a design's choices, with symbols for all of its numbers."""

    analysis: Analysis
    method: Method
    model: Model
    full_count: bool
    duplicate_test: DuplicateTest
    counts_batches: bool
    test: Literal["its own test", "a fixed round", "any test"] = "its own test"

    @property
    def name(self) -> str:
        parts = [self.method, self.model, "full count" * self.full_count]
        parts += [self.duplicate_test * (self.method == "direct"), self.test * (self.test != "its own test")]
        parts += ["no batch draws" * (self.design.sizes_matter and not self.counts_batches)]
        return ", ".join(filter(None, parts))

    @cached_property
    def design(self) -> Design:
        """After a full count it is the design that `sizing.after_full_count` returns."""
        numbers: dict[str, Any] = {**SYMBOLS, "ballots": M, "margin": margin}
        if self.full_count:
            numbers |= dict.fromkeys(("delta", "Delta", "p_tv"), term(0))
            numbers |= {"margin": margin_left, "ballots": M if self.method == "comparison" else N}
        choices = {"method": self.method, "model": self.model, "analysis": self.analysis}
        return Design(full_count=self.full_count, duplicate_test=self.duplicate_test, **choices, **numbers)  # type: ignore[arg-type]

    @cached_property
    def parameters(self) -> dict[str, Term]:
        """What `soundness.failures` checks, by name."""
        d = self.design
        checks = (
            *inequalities.ranges(d, counts_batches=self.counts_batches),
            *inequalities.calibrations(d, OPS, counts_batches=self.counts_batches),
        )
        form = [each >= 0 for each in SYMBOLS.values()]
        form += [term(d.margin) > 0, term(d.margin) <= 1, term(d.risk_limit) > 0, term(d.risk_limit) < 1]
        if self.test == "a fixed round":
            form += [equal(d.rho_tv, 0), natural(d.first_round), horizon >= d.first_round]
        named = {
            name: term(left) < right if strict else term(left) <= right
            for name, left, right, strict in checks
        }
        return {"form": all_of(*form), **named}

    @property
    def draws_by_tabulation(self) -> bool:
        return self.method != "comparison" and not self.full_count

    @property
    def size(self) -> Family:
        """What a count of a batch returns."""
        return counted if self.draws_by_tabulation else n

    @property
    def population(self) -> tuple[Term, Family]:
        """The rows or ballots that the last stage draws, and their law."""
        if self.method == "comparison":
            return L, uniform_row
        return N, uniform if self.full_count else drawn

    @property
    def least_score(self) -> Family:
        """A draw's score in a contest of two. With more pairs the recorded `score` may be larger."""
        if self.method == "direct":
            return sharp.clipped_discrepancy if self.design.clips else discrepancy
        return row_discrepancy

    def observed(self, o: Term, t: Term) -> Term:
        return (lead if self.method == "polling" else score)(sample_draw(o, t))

    @property
    def election(self) -> Term:
        """An invalid election. Without a full count, its coarse counts are trusted and pass their check."""
        known = [ELECTION, MARGIN, invalid_with_stand_ins() if self.draws_by_tabulation else INVALID]
        if not self.full_count:
            known += [every(K, lambda i: m(i) >= 1), counts_vouch_for(self.model, self.size)]
        elif self.method == "direct":
            known += [margin_left <= formulas.ratio_margin(margin, M / N, OPS)]
        elif self.method == "comparison":
            known += [
                margin_left <= formulas.comparison_margin(margin, sharp_formulas.batch_surplus(M, N, OPS))
            ]
        if self.method != "polling":
            known += [every(self.population[0], lambda x: between(self.least_score(x), score(x), 2))]
        return all_of(*known)

    @property
    def batch_draws(self) -> Term:
        return SYMBOLS["k_tv"] if self.analysis == "paper" else batch_horizon

    @property
    def draws(self) -> tuple[Term, ...]:
        """Each stage's draws are independent of each other. The stages may share them in any way."""
        laws = [independent(sample_draw, horizon, *self.population)]
        if self.counts_batches:
            laws += [independent(batch_draw, self.batch_draws, K, tabulated_share)]
        if self.duplicate_test == "draws":
            laws += [independent(duplicate_draw, SYMBOLS["k_dup"], *self.population)]
        if self.duplicate_test == "groups":
            laws += [sharp.groups_drawn(true_share if self.full_count else tabulated_share)]
            laws += [independent(sharp.group_draw, sharp.groups, sharp.G, sharp.group_law)]
        return tuple(laws)

    @property
    def sizes_within_budget(self) -> Term:
        d = self.design
        if not d.sizes_matter:
            return TRUE
        if self.analysis == "paper":
            return mass(K, tabulated_share, lambda i: ~is_good(d.sizes, i, self.size)) <= d.p_tv
        return mean(K, tabulated_share, sharp.relative_error(d, self.size)) <= term(d.size_budget)

    @property
    def duplicates_within_budget(self) -> Term:
        d = self.design
        return EXCESS <= term(d.duplicate_budget) * (N if self.analysis == "paper" else term(d.ballots))

    def sizes_pass(self, o: Term) -> Term:
        """The sharp stage also passes when it has counted every batch and found the error within budget."""
        d = self.design
        if not self.counts_batches:
            return TRUE
        if self.analysis == "paper":
            return every(self.batch_draws, lambda t: is_good(d.sizes, batch_draw(o, t), self.size))
        return (
            sharp.size_test_passes(d, self.size, d.size_budget, batch_horizon)(o) | self.sizes_within_budget
        )

    def duplicates_pass(self, o: Term) -> Term:
        """A pass on k_dup distinct ballots is a pass on the first k_dup draws. A census counts the excess."""
        if self.duplicate_test == "draws":
            return no_collision(duplicate_draw, o, SYMBOLS["k_dup"])
        if self.duplicate_test == "groups":
            return sharp.groups_pass(o)
        return self.duplicates_within_budget if self.duplicate_test == "census" else TRUE

    def sample_passes(self, o: Term) -> Term:
        d, level = self.design, SYMBOLS["alpha_sample"]
        if self.test == "any test":
            return test_rejects(o)
        if self.method == "polling":
            fixed = self.test == "a fixed round"
            return sequential.polling_rejects(self.observed, d.size_budget, level, fixed_round=fixed)(o)
        return sequential.kaplan_markov_rejects(self.observed, d.sample_margin, level)(o)

    @property
    def null_holds(self) -> Term:
        """The observations are in range, and whatever the past their mean is on the null's side."""
        d, most = self.design, 1 if self.method == "polling" else 2
        in_range = always(horizon, lambda o, t: between(-most, self.observed(o, t), most))
        if self.method == "polling":
            return in_range & dominated(self.observed, horizon, d.size_budget)
        return in_range & dominating(self.observed, horizon, d.sample_margin)

    @property
    def tests_accept_their_parameters(self) -> Term:
        d, level = self.design, SYMBOLS["alpha_sample"]
        if self.method == "polling":
            needs = [sequential.polling_accepts(d.size_budget, level), d.sample_margin > 0]
        else:
            needs = [sequential.kaplan_markov_accepts(d.sample_margin, level)]
        if self.counts_batches and self.analysis == "sharp":
            needs += [sharp.size_test_accepts(d, d.size_budget)]
        return all_of(*needs)

    @property
    def risk(self) -> Term:
        return chance(lambda o: all_of(self.sizes_pass(o), self.duplicates_pass(o), self.sample_passes(o)))

    @property
    def is_never_sound(self) -> bool:
        """With no lower bound on a batch's size, a size test cannot be left out."""
        return self.design.sizes_matter and not self.counts_batches and self.model == "upper-bound"

    def soundness(self) -> Case:
        if self.is_never_sound:
            needed = [each for name, each in self.parameters.items() if name != "duplicate-risk"]
            return Case((), ~all_of(*needed), name=self.name)
        given = [*self.parameters.values(), self.election]
        if self.test == "any test":
            given += [implies(self.null_holds, chance(test_rejects) <= self.design.alpha_sample)]
        claim = (self.risk <= self.design.risk_limit) & self.tests_accept_their_parameters
        twin = self.risk <= SYMBOLS["risk_limit"] / 2
        return Case(tuple(given), claim, twin, self.draws, self.name)


def audits(analysis: Analysis) -> Iterator[Audit]:
    """Every kind of design that samples. A full hand tally reads every ballot and has no risk."""
    for method, model, full_count in product(METHODS, MODELS, (False, True)):
        if model == "accurate" and not full_count:
            continue
        tests: list[DuplicateTest] = ["draws"] if method == "direct" else ["none"]
        tests += ["groups"] if method == "direct" and analysis == "sharp" else []
        tests += ["census"] if method == "direct" and full_count else []
        for duplicate_test in tests:
            kind = analysis, method, model, full_count, duplicate_test
            sizes_matter = Audit(*kind, False).design.sizes_matter
            if sizes_matter:
                yield Audit(*kind, True)
            if not sizes_matter or analysis == "sharp":
                yield Audit(*kind, False)
            if method == "polling" and full_count:
                yield Audit(*kind, False, "a fixed round")
    if analysis == "paper":
        yield Audit("paper", "direct", "symmetric", False, "draws", True, "any test")


def _distinct(cases: list[Case]) -> list[Case]:
    """After a full count the model no longer matters, so several designs give one and the same case."""
    return list({(case.hypotheses, case.claim): case for case in cases}.values())


def theorem_2() -> list[Case]:
    """If the outcome is wrong, and wrong batch sizes and duplicates are both within the design's budgets,
    then the draws meet the null hypothesis of the test of the votes. This holds for every method and manifest
    model.
    """
    cases = []
    for audit in audits("paper"):
        if audit.test == "its own test":
            sound = (
                audit.sizes_within_budget,
                audit.duplicates_within_budget if audit.method == "direct" else TRUE,
            )
            given = *audit.parameters.values(), audit.election, *sound
            twin = dominating(audit.observed, horizon, 2 * margin)
            cases.append(Case(given, audit.null_holds, twin, audit.draws[:1], audit.name))
    return _distinct(cases)


def corollary_1() -> list[Case]:
    """The paper's audit keeps its risk limit: if a design meets its inequalities, a wrong outcome is
    confirmed with chance at most α. This holds for every method, manifest model and duplicate test of the
    paper's analysis, with or without a full count, however long the audit runs. For direct selection in the
    symmetric model, it also holds with any valid test of the votes.
    """
    return _distinct([audit.soundness() for audit in audits("paper")])


def sharp_sound() -> list[Case]:
    """The sharp audit keeps its risk limit: if a design meets its inequalities, a wrong outcome is confirmed
    with chance at most α. This holds for every method, manifest model and duplicate test, with or without a
    full count, however long the audit runs.
    """
    return _distinct([audit.soundness() for audit in audits("sharp")])
