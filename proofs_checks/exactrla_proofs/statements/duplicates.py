"""The chance that k draws from N items show no two with the same label."""

from exactrla.bounds import formulas
from exactrla_proofs.kernel.terms import OPS, Term, equal, every, function, natural, variable
from exactrla_proofs.statements.case import Case
from exactrla_proofs.statements.election import EXCESS, L, N, kappa, label, labelled, no_collision
from exactrla_proofs.statements.probability import all_of, chance, independent, is_law, successive

X, Y, law = map(function, ("X", "Y", "law"))
k, c, ell, most_ballots = map(variable, ("k", "c", "ell", "most_ballots"))

NEARLY_UNIFORM = all_of(
    natural(N), natural(L), N > 0, is_law(N, law), c >= 0, every(N, lambda x: law(x) * N * (1 + c) >= 1)
)
FEW_LABELS = all_of(every(N, labelled), equal(L, N - ell), ell >= 0)
"""The paper's f maps the N items into a set of N − ℓ labels. ℓ ≥ 0 is needed, which it leaves unsaid."""

REPEATS_ONLY = chance(lambda o: no_collision(Y, o, k))
ALL_DIFFER = chance(
    lambda o: every(k, lambda s: every(k, lambda t: equal(s, t) | ~equal(label(X(o, s)), label(X(o, t)))))
)


def _both_bounds(missed: Term, few_draws: Term, draws: Term) -> list[Case]:
    strong = formulas.no_collision_strong(N, ell, c, k, OPS)
    claim = (missed <= strong) & (strong <= formulas.no_collision_weak(N, ell, c, k, OPS))
    return [Case((NEARLY_UNIFORM, FEW_LABELS, few_draws), claim, twin=missed <= strong / 4, draws=(draws,))]


def theorem_3() -> list[Case]:
    """If many ballots repeat an identifier, enough nearly uniform, independent draws are likely to show a
    collision, which is two different ballots that share one. The chance of none has a strong bound, and a
    weak one that is simpler.
    """
    return _both_bounds(REPEATS_ONLY, k <= N * (1 + c), independent(Y, k, N, law))


def corollary_2() -> list[Case]:
    """Theorem 3's bounds on missing every collision also hold for draws without replacement."""
    return _both_bounds(ALL_DIFFER, k <= N, successive(X, k, N, law))


def lemma_1() -> list[Case]:
    """If many ballots repeat an identifier, a large enough sample without replacement is likely to hold two
    that share one. This is Corollary 2, as the body of the paper announces it.
    """
    return corollary_2()


def phi_calibration() -> list[Case]:
    """The paper's rule Φ, for the size of the duplicate test, stays safe when it is given an upper bound on
    the number of ballots, so long as the sample is no larger than the true number. Only ballots that have an
    identifier count as duplicates.
    """
    given = NEARLY_UNIFORM, k <= N, N <= most_ballots, kappa >= 0, EXCESS >= kappa * N
    most = formulas.duplicate_miss(most_ballots, c, kappa, k, OPS)
    return [
        Case(given, REPEATS_ONLY <= most, twin=REPEATS_ONLY <= most / 4, draws=(independent(Y, k, N, law),))
    ]
