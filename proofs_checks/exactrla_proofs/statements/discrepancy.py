"""The mean score of a draw. κ is any number with κN at least the labelled excess."""

from exactrla.bounds import formulas
from exactrla_proofs.kernel.terms import OPS, Term, function, variable
from exactrla_proofs.statements.case import Case
from exactrla_proofs.statements.election import (
    ACTUAL_LEAD,
    ELECTION,
    EXCESS,
    INVALID,
    MARGIN,
    NONEMPTY,
    SIZE_MODELS,
    SYMMETRIC,
    TABULATED_LEAD,
    Delta,
    L,
    M,
    N,
    certified,
    delta,
    discrepancy,
    drawn,
    kappa,
    lead,
    margin,
    p,
    row_discrepancy,
    uniform,
    uniform_row,
)
from exactrla_proofs.statements.manifests import (
    DEFICIT_DEFINED,
    DIRECTIONAL,
    Delta_upper,
    delta_lower,
    delta_upper,
    floor,
)
from exactrla_proofs.statements.probability import all_of, between, distance, is_law, mean

law = function("law")
epsilon, tau, most_distance = map(variable, ("epsilon", "tau", "most_distance"))

DUPLICATES = EXCESS <= kappa * N
OVERSTATEMENT = TABULATED_LEAD - ACTUAL_LEAD
"""The discrepancy of the election (Definition 6)."""


def lemma_6() -> list[Case]:
    """A uniformly drawn ballot shows, in the mean, the votes by which the reported lead is too high. Only
    duplicates, and rows in excess of the ballots, can hide some of them.
    """
    actual, left = mean(N, uniform, discrepancy), OVERSTATEMENT / N - OPS.max(M / N - 1, 0)
    claim = actual >= formulas.discrepancy_floor(left, kappa, 0)
    return [Case((ELECTION, DUPLICATES), claim, twin=actual >= left - kappa)]


def theorem_4() -> list[Case]:
    """If a ballot is not drawn uniformly, Lemma 6's bound falls by at most four times the draw's total
    variation from uniform. If the outcome is wrong, the bound can be stated with the margin and a range for
    the ratio of rows to ballots.
    """
    actual, moved = mean(N, law, discrepancy), distance(N, law, uniform)
    left = OVERSTATEMENT / N - OPS.max(M / N - 1, 0)
    given = ELECTION, DUPLICATES, is_law(N, law)
    interval = all_of(epsilon >= 0, between(1 / (1 + epsilon), M / N, 1 + tau), moved <= most_distance)
    ends = formulas.size_margin(margin, epsilon, tau, OPS)
    return [
        Case(
            given,
            actual >= formulas.discrepancy_floor(left, kappa, moved),
            twin=actual >= left - 2 * kappa,
            name="any election",
        ),
        Case(
            (*given, INVALID, MARGIN),
            actual >= formulas.discrepancy_floor(formulas.ratio_margin(margin, M / N, OPS), kappa, moved),
            name="invalid",
        ),
        Case(
            (*given, INVALID, MARGIN, interval),
            actual >= formulas.discrepancy_floor(ends, kappa, most_distance),
            name="invalid, with bounds on λ",
        ),
    ]


def _drawn_bound(certificate: Term, left: Term, moved: Term) -> list[Case]:
    actual = mean(N, drawn, discrepancy)
    given = ELECTION, NONEMPTY, INVALID, MARGIN, DUPLICATES, certificate
    return [Case(given, actual >= formulas.discrepancy_floor(left, kappa, moved), twin=actual >= margin)]


def theorem_6() -> list[Case]:
    """If the outcome is wrong and the batch sizes are as in Theorem 5, a drawn ballot's mean discrepancy is
    at least the margin, less what duplicates and wrong sizes can hide. A batch may be allowed a different
    error downwards and upwards.
    """
    excess = formulas.size_excess(p, delta_upper, Delta_upper)
    left = formulas.size_margin(margin, excess, formulas.size_deficit(p, delta_lower, floor), OPS)
    moved = formulas.tv_directional(p, delta_lower, delta_upper, floor, Delta_upper, OPS)
    return _drawn_bound(DIRECTIONAL & DEFICIT_DEFINED, left, moved)


def theorem_1() -> list[Case]:
    """If the outcome is wrong, a drawn ballot shows it: its mean discrepancy is at least the margin, less
    what duplicates and wrong batch sizes can hide. This is Theorem 6 for sizes that may be off equally either
    way.
    """
    left = formulas.size_margin(margin, SYMMETRIC.excess(p), SYMMETRIC.deficit(p), OPS)
    return _drawn_bound(certified(SYMMETRIC), left, formulas.tv_symmetric(p, delta, Delta))


def polling_bound() -> list[Case]:
    """If the outcome is wrong, wrong batch sizes can make a drawn ballot favour the reported winner only a
    little: in the mean, by at most twice the bound on the draw's distance from uniform.
    """
    actual = mean(N, drawn, lead)
    return [
        Case(
            (ELECTION, NONEMPTY, INVALID, certified(sizes)),
            actual <= formulas.polling_shift(sizes.tv(p, OPS)),
            twin=actual <= 0,
            name=sizes.model,
        )
        for sizes in SIZE_MODELS
    ]


def comparison_bound() -> list[Case]:
    """If the outcome is wrong, a uniformly drawn row has a mean discrepancy of at least the margin, less the
    share by which the ballots may outnumber the rows.
    """
    actual = mean(L, uniform_row, row_discrepancy)
    return [
        Case(
            (ELECTION, INVALID, MARGIN, certified(sizes)),
            actual >= formulas.comparison_margin(margin, sizes.excess(p)),
            twin=actual >= margin,
            name=sizes.model,
        )
        for sizes in SIZE_MODELS
    ]
