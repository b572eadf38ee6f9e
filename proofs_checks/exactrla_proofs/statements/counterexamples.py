"""The paper's three audits that fail when batch sizes are simply trusted, for batches of any size.

Batch 0 holds only votes for the reported winner, and the larger batch 1 only votes for the reported loser.
The CVR says the same of its rows, but gives batch 0 more of them.
"""

from exactrla.sequential import factors
from exactrla_proofs.kernel.terms import Term, equal, every, implies, natural
from exactrla_proofs.statements.case import Case
from exactrla_proofs.statements.election import (
    ELECTION,
    EXCESS,
    INVALID,
    NONEMPTY,
    TABULATED_LEAD,
    K,
    L,
    M,
    N,
    batch,
    copies,
    discrepancy,
    drawn,
    home,
    is_retrieved,
    label,
    labelled,
    lead,
    listed,
    loser,
    m,
    margin,
    n,
    row_discrepancy,
    row_loser,
    row_winner,
    winner,
)
from exactrla_proofs.statements.probability import all_of, mean, one_if, power
from exactrla_proofs.statements.sequential import alpha, gamma, horizon


def _polarised(place: Term, winners: Term, losers: Term) -> Term:
    return equal(winners, one_if(equal(place, 0))) & equal(losers, one_if(equal(place, 1)))


BALLOTS = every(N, lambda x: _polarised(batch(x), winner(x), loser(x)))
ROWS = every(L, lambda c: implies(listed(c), _polarised(home(c), row_winner(c), row_loser(c))))
MISSTATED = all_of(K >= 2, n(0) < n(1), m(0) > m(1))
POLARISED = ELECTION, NONEMPTY, BALLOTS, ROWS, MISSTATED
WRONG_WINNER = INVALID & (TABULATED_LEAD > 0)
ENOUGH_ZEROS = all_of(
    natural(horizon), margin > 0, margin <= 1, gamma > 1, alpha > 0, horizon * margin * alpha >= 2 * gamma
)


def confirmed_on_zeros() -> Term:
    """Kaplan–Markov rejects after `horizon` draws with no discrepancy."""
    return alpha * power(factors.kaplan_markov_factor(0, margin, gamma), horizon) >= 1


def polling_counterexample() -> list[Case]:
    """Polling needs the batch sizes to be checked. With wrong sizes, the wrong winner can be reported while a
    drawn ballot shows, in the mean, exactly the reported margin.
    """
    seen = mean(N, drawn, lead)
    return [Case(POLARISED, WRONG_WINNER & equal(seen, TABULATED_LEAD / M), twin=seen <= 0)]


def comparison_counterexample() -> list[Case]:
    """A comparison audit needs the batch sizes to be checked. If ballots are left out of the voting system's
    records, no row shows a discrepancy, and a wrong winner is confirmed.
    """
    given = *POLARISED, every(L, lambda c: implies(listed(c), is_retrieved(c))), ENOUGH_ZEROS
    unseen = every(L, lambda c: implies(listed(c), equal(row_discrepancy(c), 0)))
    return [Case(given, all_of(WRONG_WINNER, unseen, confirmed_on_zeros()), twin=M >= N)]


def direct_counterexample() -> list[Case]:
    """Direct selection needs the batch sizes to be checked. If some rows have no ballot, no ballot shows a
    discrepancy or a duplicate, and a wrong winner is confirmed.
    """
    matched = every(N, lambda x: labelled(x) & listed(label(x))), every(L, lambda c: copies(c) <= 1)
    unseen = every(N, lambda x: equal(discrepancy(x), 0)) & equal(EXCESS, 0)
    return [
        Case(
            (*POLARISED, *matched, ENOUGH_ZEROS),
            all_of(WRONG_WINNER, unseen, confirmed_on_zeros()),
            twin=M <= N,
        )
    ]
