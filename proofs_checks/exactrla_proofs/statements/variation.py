"""Total variation and reweighting, on a set of K points."""

from exactrla.bounds import formulas
from exactrla_proofs.kernel.terms import OPS, equal, every, function, implies, variable
from exactrla_proofs.statements.case import Case
from exactrla_proofs.statements.election import BATCHES, K, N, bad, lifted, n, true_share, uniform
from exactrla_proofs.statements.probability import all_of, between, distance, is_law, mass, mean, reweighted

P, Q, f, w = map(function, "PQfw")
bound, low, high, eta, down, up = map(variable, ("bound", "low", "high", "eta", "down", "up"))


def lemma_2() -> list[Case]:
    """A bounded function has nearly the same mean under two probability laws that are close in total
    variation.
    """
    gap = abs(mean(K, P, f) - mean(K, Q, f))
    given = is_law(K, P), is_law(K, Q), every(K, lambda i: abs(f(i)) <= bound)
    return [Case(given, gap <= 2 * bound * distance(K, P, Q), twin=gap <= bound * distance(K, P, Q))]


def lemma_3() -> list[Case]:
    """Multiplying a probability law by positive weights, and scaling it back to a total of 1, moves it by at
    most the mean distance of the weights from 1.
    """
    moved, centre = distance(K, P, reweighted(K, P, w)), mean(K, P, w)
    from_one = mean(K, P, lambda i: abs(w(i) - 1))
    claim = equal(moved, mean(K, P, lambda i: abs(w(i) - centre)) / centre / 2) & (moved <= from_one)
    return [Case((is_law(K, P), every(K, lambda i: w(i) > 0)), claim, twin=moved <= from_one / 2)]


def corollary_3() -> list[Case]:
    """If all the weights lie in one interval, then reweighting moves a probability law by at most an amount
    that depends only on the ratio of the interval's ends.
    """
    moved = distance(K, P, reweighted(K, P, w))
    most = (OPS.sqrt(high) - OPS.sqrt(low)) / (OPS.sqrt(high) + OPS.sqrt(low))
    return [
        Case(
            (is_law(K, P), low > 0, low <= high, every(K, lambda i: between(low, w(i), high))),
            (moved <= most) & equal(most, formulas.reweighting_distance(high / low - 1, OPS)),
            twin=moved <= most / 2,
            name="any interval",
        ),
        Case(
            (is_law(K, P), eta >= 0, every(K, lambda i: between(1 / (1 + eta), w(i), 1 + eta))),
            moved <= eta / (2 + eta),
            name="around 1",
        ),
    ]


def lemma_4() -> list[Case]:
    """If the weights differ from 1 only on one set, then reweighting moves a probability law by at most the
    chance of that set, times the most that a weight differs. The weights' mean must be positive, which the
    paper leaves unsaid.
    """
    moved = distance(K, P, reweighted(K, P, w))
    given = (
        is_law(K, P),
        all_of(between(0, down, 1), up >= 0, mean(K, P, w) > 0),
        every(K, lambda i: implies(~bad(i), equal(w(i), 1))),
        every(K, lambda i: implies(bad(i), between(1 - down, w(i), 1 + up))),
    )
    share = mass(K, P, bad)
    return [Case(given, moved <= share * OPS.max(down, up), twin=moved <= share * OPS.min(down, up))]


def lemma_5() -> list[Case]:
    """Two ways of drawing a batch stay equally far apart when each goes on to draw a uniform ballot from its
    batch. If batches are drawn by their true sizes, every ballot is equally likely.
    """
    moved = distance(N, lifted(P), lifted(Q))
    claim = equal(moved, distance(K, P, Q)) & every(N, lambda x: equal(lifted(true_share)(x), uniform(x)))
    given = BATCHES, every(K, lambda i: n(i) > 0), is_law(K, P), is_law(K, Q)
    return [Case(given, claim, twin=moved < distance(K, P, Q))]
