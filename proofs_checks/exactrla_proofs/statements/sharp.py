"""The five results of the sharp analysis. docs/sharp.md has them in prose."""

from typing import Any

from exactrla.bounds import formulas, sharp_formulas
from exactrla.design.parameters import Design
from exactrla.election import scores
from exactrla.sequential import factors
from exactrla_proofs.kernel.terms import (
    OPS,
    Term,
    among,
    equal,
    every,
    function,
    implies,
    natural,
    predicate,
    total,
    variable,
)
from exactrla_proofs.statements.case import Case
from exactrla_proofs.statements.duplicates import REPEATS_ONLY, Y, k, law
from exactrla_proofs.statements.election import (
    BATCHES,
    ELECTION,
    EXCESS,
    HAS_ROWS,
    HOMES,
    INVALID,
    MARGIN,
    NONEMPTY,
    SCOPED,
    SIZE_MODELS,
    Delta,
    K,
    L,
    M,
    N,
    batch,
    delta,
    discrepancy,
    drawn,
    is_trusted,
    kappa,
    label,
    lead,
    m,
    margin,
    n,
    row_discrepancy,
    tabulated_share,
    uniform_row,
)
from exactrla_proofs.statements.manifests import Delta_upper, alpha_tv, batch_draw, k_tv
from exactrla_proofs.statements.probability import (
    SPACE,
    Family,
    all_of,
    bet_wins,
    between,
    chance,
    count,
    independent,
    is_law,
    mass,
    mean,
    poisson_at_most,
    power,
    simple_sample,
)

budget, gamma_tv, intensity, rho_tv, rho_dup = map(
    variable, ("budget", "gamma_tv", "intensity", "rho_tv", "rho_dup")
)
G, b, groups, strength = map(variable, ("G", "b", "groups", "strength"))
group_law, source, group_size, cap, group_draw = map(
    function, ("group_law", "source", "group_size", "cap", "group_draw")
)
event, member, taken = map(predicate, ("event", "member", "taken"))

SIZE_ERROR = total(K, lambda i: abs(n(i) - m(i))) / M
SURPLUS = total(K, lambda i: OPS.max(n(i) - m(i), 0)) / M
STAGES = [
    (predicate(f"over_budget_{j}")(), predicate(f"passes_{j}"), variable(f"level_{j}")) for j in (1, 2, 3)
]
"""For each stage: a fixed statement about the election, the event that the stage passes, and its level."""


def clipped_discrepancy(x: Term) -> Term:
    return scores.clipped(discrepancy(x), OPS)  # type: ignore[no-any-return]


def sharp_1() -> list[Case]:
    """The risk limit need not be split among the audit's three tests. If the outcome is wrong, then the
    sizes, the duplicates or the votes are beyond their budget, and that one test is unlikely to pass. The
    tests may depend on each other in any way.
    """
    (first, _, one), (second, _, two), (third, _, three) = STAGES
    tested = [implies(fixed, chance(passes) <= level) for fixed, passes, level in STAGES]
    risk = chance(lambda o: all_of(*(passes(o) for _, passes, _ in STAGES)))
    one_holds = (
        (SIZE_ERROR > formulas.size_budget(margin, rho_tv))
        | (EXCESS > formulas.duplicate_budget(margin, rho_dup) * M)
        | (mean(N, drawn, clipped_discrepancy) >= formulas.sample_margin(margin, rho_tv, rho_dup))
    )
    return [
        Case(
            (SPACE, first | second | third, *tested),
            risk <= OPS.max(OPS.max(one, two), three),
            twin=risk <= OPS.min(OPS.min(one, two), three),
            name="no split",
        ),
        Case((ELECTION, NONEMPTY, INVALID, MARGIN), one_holds, name="three cases"),
    ]


def sharp_2() -> list[Case]:
    """Wrong batch sizes cost each method at most the total error in the sizes, as a share of the rows. In
    direct selection this needs a score that gives no credit for an understatement.
    """
    least = sharp_formulas.clipped_floor(margin, kappa, SIZE_ERROR)
    return [
        Case(
            (ELECTION, NONEMPTY, INVALID, MARGIN, EXCESS <= kappa * M),
            mean(N, drawn, clipped_discrepancy) >= least,
            twin=mean(N, drawn, discrepancy) >= least,
            name="direct",
        ),
        Case((ELECTION, NONEMPTY, INVALID), mean(N, drawn, lead) <= SIZE_ERROR, name="polling"),
        Case(
            (ELECTION, INVALID, MARGIN),
            mean(L, uniform_row, row_discrepancy) >= formulas.comparison_margin(margin, SURPLUS),
            name="comparison",
        ),
    ]


def relative_error(d: Design, size: Family) -> Family:
    """What the sharp manifest test sees of a batch."""
    formula = sharp_formulas.batch_surplus if d.method == "comparison" else sharp_formulas.batch_error
    return lambda i: formula(m(i), size(i), OPS)


def size_test_accepts(d: Design, allowed: Term) -> Term:
    """The preconditions of `SizeTest`."""
    return all_of(allowed > 0, allowed < d.worst_size_error(OPS), alpha_tv > 0, alpha_tv < 1, gamma_tv > 1)


def size_test_passes(d: Design, size: Family, allowed: Term, length: Term) -> Family:
    def factor(error: Term) -> Term:
        return factors.size_factor(error, allowed, d.worst_size_error(OPS), gamma_tv)  # type: ignore[no-any-return]

    return bet_wins(lambda o, t: relative_error(d, size)(batch_draw(o, t)), length, factor, alpha_tv)


def size_tests() -> dict[str, Design]:
    """A design for each kind of sharp manifest test."""
    symbols: dict[str, Any] = {"ballots": M, "margin": margin, "risk_limit": alpha_tv}
    symbols |= {"delta": delta, "Delta": Delta, "analysis": "sharp"}
    designs = [Design(method="direct", model=sizes.model, **symbols) for sizes in SIZE_MODELS]
    designs += [Design(method="comparison", model="symmetric", **symbols)]
    return {f"{d.method}, {d.model}": d for d in designs}


def sharp_3() -> list[Case]:
    """A sequential test can bound the total error in the batch sizes, without failing at one miscount. If
    that error is at least its budget, the test ever passes with at most its stated chance.
    """
    cases = []
    for name, d in size_tests().items():
        error, whole = relative_error(d, n), SURPLUS if d.method == "comparison" else SIZE_ERROR
        risk = chance(size_test_passes(d, n, budget, k_tv))
        claim = all_of(
            every(K, lambda i: between(0, error(i), d.worst_size_error(OPS))),  # noqa: B023
            equal(mean(K, tabulated_share, error), whole),
            implies(whole >= budget, risk <= alpha_tv),
        )
        given = (
            HAS_ROWS,
            equal(M, total(K, m)),
            M > 0,
            Delta >= 0,
            is_trusted(d.sizes),
            size_test_accepts(d, budget),
        )
        draws = (independent(batch_draw, k_tv, K, tabulated_share),)
        cases.append(Case(given, claim, twin=risk <= alpha_tv / 2, draws=draws, name=name))
    return cases


def sharp_4() -> list[Case]:
    """Theorem 3's bound on missing every collision has a factor of 2, which can be brought near to 1."""
    given = (
        all_of(
            natural(N), natural(L), is_law(N, law), M > 0, Delta_upper >= 0, intensity > 0, intensity <= k
        ),
        every(N, lambda x: law(x) * (1 + Delta_upper) * M >= 1),
        EXCESS >= kappa * M,
    )
    poissonized = formulas.poissonized_no_collision(kappa * M, intensity / ((1 + Delta_upper) * M), OPS)
    exact = poissonized / poisson_at_most(intensity, k)
    claim = between(REPEATS_ONLY, exact, sharp_formulas.draws_miss(M, Delta_upper, kappa, intensity, k, OPS))
    return [Case(given, claim, twin=REPEATS_ONLY <= poissonized / 2, draws=(independent(Y, k, N, law),))]


def labels_differ(g: Term) -> Term:
    """No two ballots of the group g bear the same identifier."""
    return every(L, lambda c: count(N, lambda x: taken(g, x) & equal(label(x), c)) <= 1)


def excess_among(inside: Family) -> Term:
    return total(L, lambda c: OPS.max(count(N, lambda x: inside(x) & equal(label(x), c)) - 1, 0))


def groups_drawn(batch_law: Family) -> Term:
    """A group is a batch from `batch_law`, then a uniform set of its ballots, as large as the strength asks.

    There are G possible groups. `cap(i)` is any upper bound on the size of batch i, such as n_max.
    """

    def large_enough(i: Term) -> Term:
        strong = (sharp_formulas.group_surplus(group_size(i), cap(i), strength) >= 0) & (group_size(i) >= 1)
        return all_of(
            natural(group_size(i)), between(group_size(i), n(i), cap(i)), equal(group_size(i), n(i)) | strong
        )

    def uniform_within(i: Term) -> Term:
        space = G, group_law, lambda g: equal(source(g), i)
        return simple_sample(space, N, lambda x: equal(batch(x), i), taken, group_size(i))

    return all_of(
        is_law(G, group_law),
        every(G, lambda g: among(source(g), K)),
        every(K, lambda i: equal(mass(G, group_law, lambda g: equal(source(g), i)), batch_law(i))),
        every(K, large_enough),
        every(K, uniform_within),
    )


def groups_pass(o: Term) -> Term:
    return every(groups, lambda t: labels_differ(group_draw(o, t)))


def sharp_5() -> list[Case]:
    """Duplicates can be sought in groups, each of a few different ballots from one batch. A group's chance of
    showing one does not depend on the size of the election, and so neither does the number of groups that is
    needed.
    """
    size = count(N, member)
    missed = mass(G, group_law, lambda g: event(g) & labels_differ(g)) / mass(G, group_law, event)
    most = power(1 - sharp_formulas.pair_chance(size, b), excess_among(member))
    one_batch = (
        all_of(natural(N), natural(L), natural(b), between(1, b, size), size >= 2),
        is_law(G, group_law) & (mass(G, group_law, event) > 0),
        simple_sample((G, group_law, event), N, member, taken, b),
    )
    whole = (
        all_of(BATCHES, natural(L), SCOPED, HOMES, M > 0, Delta_upper >= 0, strength >= 0),
        every(K, lambda i: n(i) <= (1 + Delta_upper) * m(i)),
        EXCESS >= kappa * M,
    )
    caught = 1 - mass(G, group_law, labels_differ) >= sharp_formulas.group_catch(
        Delta_upper, kappa, strength, OPS
    )
    all_miss = chance(groups_pass) <= sharp_formulas.groups_miss(Delta_upper, kappa, strength, groups, OPS)
    draws = groups_drawn(tabulated_share), independent(group_draw, groups, G, group_law)
    return [
        Case(one_batch, missed <= most, twin=missed < most, name="one batch"),
        Case(whole, caught & all_miss, draws=draws, name="any election"),
    ]
