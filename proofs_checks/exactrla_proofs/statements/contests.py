"""Many candidates, winners and contests, as a list of pairs of a reported winner and a reported loser."""

from exactrla.election import scores
from exactrla.election.pairs import worst_discrepancy
from exactrla_proofs.kernel.terms import (
    OPS,
    Term,
    equal,
    every,
    function,
    implies,
    natural,
    predicate,
    variable,
)
from exactrla_proofs.statements.case import Case
from exactrla_proofs.statements.probability import SPACE, all_of, between, chance, some

pairs, alpha = variable("pairs"), variable("alpha")
reported, actual, worst = map(function, ("reported", "actual", "worst"))
wrong, confirms = predicate("wrong"), predicate("confirms")


def with_one_more_pair(so_far: Term, j: Term | int) -> Term:
    """`worst_discrepancy` folds its list, so this step gives its value for any number of pairs."""
    return worst_discrepancy([so_far, reported(j)], [0, actual(j)], OPS)  # type: ignore[no-any-return]


def pair_reduction() -> list[Case]:
    """It is enough to prove the risk limit for one winner and one loser. With more candidates a draw is
    scored by its worst pair, which gives a score between any one pair's and 2, as corollary-1 and sharp-sound
    suppose. In polling every pair has its own test, and all must pass.
    """
    last = worst(pairs)
    folded = (
        natural(pairs) & equal(worst(0), worst_discrepancy([reported(0)], [actual(0)], OPS)),
        every(pairs, lambda j: equal(worst(j + 1), with_one_more_pair(worst(j), j + 1))),
        every(pairs + 1, lambda j: between(-1, reported(j), 1) & between(-1, actual(j), 1)),
    )

    def covers(j: Term) -> Term:
        own = reported(j) - actual(j)
        return between(own, last, 2) & between(scores.clipped(own, OPS), scores.clipped(last, OPS), 2)

    tested = every(pairs, lambda j: implies(wrong(j), chance(lambda o: confirms(o, j)) <= alpha))
    risk = chance(lambda o: every(pairs, lambda j: confirms(o, j)))
    return [
        Case(
            folded, every(pairs + 1, covers), twin=last <= reported(0) - actual(0), name="worst discrepancy"
        ),
        Case((all_of(SPACE, some(pairs, wrong)), tested), risk <= alpha, name="a test for each pair"),
    ]
