"""What a certificate on the batch sizes gives. The bad batches have mass at most p, not just exactly p."""

from exactrla.bounds import formulas
from exactrla.bounds.models import SizeModel
from exactrla_proofs.kernel.terms import OPS, Term, equal, every, function, implies, variable
from exactrla_proofs.statements.case import Case
from exactrla_proofs.statements.election import (
    BATCHES,
    NONEMPTY,
    ONE_SIDED,
    SIZE_MODELS,
    SYMMETRIC,
    TOTALS,
    UPPER_BOUND,
    Delta,
    K,
    M,
    N,
    bad,
    certified,
    delta,
    drawn,
    in_range,
    is_good,
    is_trusted,
    m,
    margin,
    n,
    p,
    tabulated_share,
    true_share,
    uniform,
    within,
)
from exactrla_proofs.statements.probability import (
    all_of,
    between,
    chance,
    distance,
    independent,
    mass,
    reweighted,
)
from exactrla_proofs.statements.trust import coarse, coarse_count_agrees

delta_lower, delta_upper, floor, Delta_upper = map(
    variable, ("delta_lower", "delta_upper", "floor", "Delta_upper")
)
k_tv, alpha_tv, larger, Delta_0 = map(variable, ("k_tv", "alpha_tv", "larger", "Delta_0"))
batch_draw = function("batch_draw")

DIRECTIONAL = all_of(
    all_of(delta_lower >= 0, between(0, floor, 1 / (1 + delta_lower)), between(0, delta_upper, Delta_upper)),
    every(K, lambda i: within(i, floor, Delta_upper)),
    every(K, lambda i: implies(~bad(i), within(i, 1 / (1 + delta_lower), delta_upper))),
    all_of(mass(K, tabulated_share, bad) <= p, between(0, p, 1)),
)
"""The directional certificate. `floor` is 1/(1 + Δ_lower), so that Δ_lower may be infinite."""

DEFICIT_DEFINED = (p < 1) | (floor > 0)
BATCH_DISTANCE = distance(K, tabulated_share, true_share)
BALLOT_DISTANCE = distance(N, drawn, uniform)
ENOUGH_DRAWS = all_of(alpha_tv > 0, alpha_tv < 1, p > 0, k_tv >= OPS.log(1 / alpha_tv) / p)


def theorem_5() -> list[Case]:
    """Suppose that every batch is roughly of its tabulated size, and that all but a small share are very near
    it. Then the rows are nearly as many as the ballots, and drawing a batch by its rows is nearly the same as
    drawing it by its ballots.
    """
    most = formulas.tv_directional(p, delta_lower, delta_upper, floor, Delta_upper, OPS)
    claim = all_of(
        1 / (1 + formulas.size_excess(p, delta_upper, Delta_upper)) <= M / N,
        implies(DEFICIT_DEFINED, M / N <= 1 + formulas.size_deficit(p, delta_lower, floor)),
        BATCH_DISTANCE <= most,
    )
    return [Case((NONEMPTY, TOTALS, DIRECTIONAL), claim, twin=BATCH_DISTANCE <= most / 8)]


def upper_bound_conclusions() -> Term:
    """(i) to (v) of Theorem 7. The thinning in (ii) has the weights n/m and the bad set of (i)."""

    def thinning(i: Term) -> Term:
        ratio = n(i) / m(i)
        return all_of(
            equal(true_share(i), reweighted(K, tabulated_share, lambda j: n(j) / m(j))(i)),
            (ratio > 0) & (ratio <= 1),
            implies(is_good(UPPER_BOUND, i), ratio >= 1 / (1 + delta)),
        )

    return all_of(
        mass(K, tabulated_share, lambda i: ~is_good(UPPER_BOUND, i)) <= p,
        every(K, thinning),
        between((1 - p) / (1 + delta) * M, N, M),
        equal(BALLOT_DISTANCE, BATCH_DISTANCE) & (BATCH_DISTANCE <= formulas.tv_upper_bound(p, delta, OPS)),
        every(N, lambda x: drawn(x) >= 1 / M),
    )


def theorem_7() -> list[Case]:
    """If no batch holds more ballots than it has rows, then counting a sample of the batches is enough to
    show that the ballots are nearly as many as the rows, and that the draws are nearly uniform. The test
    passes wrongly with at most its stated chance.
    """
    wrongly = chance(
        lambda o: every(k_tv, lambda t: is_good(UPPER_BOUND, batch_draw(o, t))) & ~upper_bound_conclusions()
    )
    given = BATCHES, NONEMPTY, TOTALS, in_range(UPPER_BOUND, p), is_trusted(UPPER_BOUND), ENOUGH_DRAWS
    draws = (independent(batch_draw, k_tv, K, tabulated_share),)
    return [Case(given, wrongly <= alpha_tv, twin=wrongly <= alpha_tv / 4, draws=draws)]


def corollary_4() -> list[Case]:
    """This is Theorem 5 for the one-sided model, in which a batch may hold somewhat fewer ballots than it has
    rows, but never more. The draws are then nearer to uniform.
    """
    most = formulas.tv_one_sided(p, delta, Delta, OPS)
    claim = all_of(
        N / M >= formulas.size_floor(p, delta, ONE_SIDED.floor),
        M / N <= 1 + ONE_SIDED.deficit(p),
        equal(BALLOT_DISTANCE, BATCH_DISTANCE) & (BATCH_DISTANCE <= most),
    )
    return [Case((BATCHES, NONEMPTY, TOTALS, certified(ONE_SIDED)), claim, twin=BATCH_DISTANCE <= most / 2)]


def retained_margin_monotone() -> list[Case]:
    """In every manifest model, letting more of the rows lie in wrongly sized batches never leaves more of the
    margin.
    """
    cases = []
    for sizes in SIZE_MODELS:
        before, after = (sizes.retained_margin(margin, share, OPS) for share in (p, larger))
        claim = all_of(
            sizes.excess(p) <= sizes.excess(larger),
            sizes.deficit(p) <= sizes.deficit(larger),
            sizes.tv(p, OPS) <= sizes.tv(larger, OPS),
            after <= before,
        )
        given = margin > 0, margin <= 1, in_range(sizes, p), in_range(sizes, larger), p <= larger
        cases.append(Case(given, claim, twin=after >= before, name=sizes.model))
    return cases


def psi_calibration() -> list[Case]:
    """The paper's rule Ψ draws enough batches for counting: if wrongly sized batches hold too large a share
    of the rows, all the draws miss them with at most the stated chance.
    """
    missed = chance(lambda o: every(k_tv, lambda t: ~bad(batch_draw(o, t))))
    given = NONEMPTY, TOTALS, ENOUGH_DRAWS, mass(K, tabulated_share, bad) >= p
    claim = between(missed, formulas.manifest_miss(p, k_tv, OPS), alpha_tv)
    draws = (independent(batch_draw, k_tv, K, tabulated_share),)
    return [Case(given, claim, twin=missed <= alpha_tv / 4, draws=draws)]


def eta_calibration() -> list[Case]:
    """In every manifest model, no ballot is drawn much less often than a uniform draw would give it. In the
    symmetric model the factor is the paper's, and it also bounds how much more often a ballot is drawn.
    """
    cases = []
    for sizes in SIZE_MODELS:
        eta = sizes.uniformity_slack(p, OPS)
        claim = every(N, lambda x: drawn(x) * N * (1 + eta) >= 1) & (eta >= 0)  # noqa: B023
        if sizes is SYMMETRIC:
            claim &= every(N, lambda x: drawn(x) * N <= 1 + eta)  # noqa: B023
            claim &= equal(eta, (1 + Delta) * (1 + sizes.excess(p)) - 1)
        twin = every(N, lambda x: drawn(x) * N >= 1)
        cases.append(Case((BATCHES, NONEMPTY, TOTALS, certified(sizes)), claim, twin, name=sizes.model))
    return cases


def three_bounds() -> tuple[Term, Term, Term]:
    """Γ_SYM without its cap, Γ_UB and Γ_OS."""
    return SYMMETRIC.tv(p, OPS), UPPER_BOUND.tv(p, OPS), ONE_SIDED.tv(p, OPS)


def tv_ordering() -> list[Case]:
    """Of the three manifest models' bounds on the distance from uniform draws, the one-sided model's is the
    least. Where the upper-bound model's is below 1, it is no larger than the symmetric model's exactly when
    the paper's criterion holds.
    """
    symmetric, upper, one_sided = three_bounds()
    gain = delta / (2 + delta) - formulas.reweighting_distance(delta, OPS)
    criterion = formulas.exceptional_mass(p, delta) * (1 - Delta) <= gain
    claim = all_of(
        (one_sided <= OPS.min(1, symmetric)) & (one_sided <= upper),
        implies(Delta >= 1, criterion),
        implies(criterion, upper <= OPS.min(1, symmetric)),
        implies((upper < 1) & (upper <= symmetric), criterion),
    )
    return [Case((in_range(SYMMETRIC, p),), claim, twin=upper <= symmetric)]


def tv_expansions() -> list[Case]:
    """Each manifest model's bound on the distance from uniform draws is close to the simple form that the
    paper gives for it. The error has explicit constants here, where the paper writes O(·).
    """
    symmetric, upper, one_sided = three_bounds()
    first_order = OPS.min(Delta / 4, delta / 4 + p * (Delta - delta))
    claim = all_of(
        abs(symmetric - (delta / 2 + p * Delta)) <= delta**2 / 4 + delta * p * Delta,
        abs(upper - OPS.min(1, delta / 4 + p)) <= delta**2 / 8 + delta * p,
        abs(one_sided - first_order) <= delta**2 / 8 + 9 * Delta**2 / 8 + delta * p * Delta,
    )
    return [Case((in_range(SYMMETRIC, p),), claim, twin=equal(symmetric, delta / 2 + p * Delta))]


def coarse_check() -> list[Case]:
    """If the rough counts of the batches are as accurate as the manifest model says, and they pass the
    auditor's comparison with the rows, then every batch's true size is as near to its rows as the other
    statements suppose.
    """

    def case(sizes: SizeModel) -> Case:
        least = 0 if sizes.model == "upper-bound" else 1 / (1 + Delta_0)
        most = 1 + Delta_0 if sizes.model == "symmetric" else 1
        given = (
            all_of(Delta_0 >= 0, equal((1 + Delta_0) ** 2, 1 + Delta)),
            every(K, lambda i: between(least * coarse(i), n(i), most * coarse(i))),
            every(
                K,
                lambda i: (m(i) >= 0) & (coarse(i) >= 0) & coarse_count_agrees(sizes.model, m(i), coarse(i)),
            ),
        )
        twin = every(K, lambda i: n(i) * (1 + Delta_0) >= m(i))
        return Case(given, is_trusted(sizes), twin, name=sizes.model)

    return [case(sizes) for sizes in SIZE_MODELS]
