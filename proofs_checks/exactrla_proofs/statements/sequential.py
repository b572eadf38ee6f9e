"""The sequential tests are risk limiting, at every horizon."""

from exactrla.sequential import factors, polling
from exactrla_proofs.kernel.terms import Term, equal, every, function, natural, variable
from exactrla_proofs.statements.case import Case
from exactrla_proofs.statements.election import N
from exactrla_proofs.statements.probability import (
    SPACE,
    Family,
    all_of,
    always,
    bet_wins,
    between,
    chance,
    dominated,
    dominating,
    independent,
    is_law,
    mean,
    sign_test_rejects,
)

X, Y, law, score = map(function, ("X", "Y", "law", "score"))
horizon, sigma, alpha, gamma = map(variable, ("horizon", "sigma", "alpha", "gamma"))
shift, bet, first_round = map(variable, ("shift", "bet", "first_round"))


def kaplan_markov_accepts(margin: Term, level: Term) -> Term:
    """The preconditions of `KaplanMarkov`."""
    return all_of(margin > 0, margin <= 2, level > 0, level < 1, gamma > 1)


def kaplan_markov_rejects(stream: Family, margin: Term, level: Term) -> Family:
    return bet_wins(stream, horizon, lambda d: factors.kaplan_markov_factor(d, margin, gamma), level)


def polling_accepts(null: Term, level: Term) -> Term:
    """The preconditions of `PollingTest`."""
    return all_of(null >= 0, bet * (1 + null) > 0, bet * (1 + null) < 1, level > 0, level < 1)


def polling_rejects(stream: Family, null: Term, level: Term, *, fixed_round: bool) -> Family:
    spent = level * (polling.ROUND_SHARE if fixed_round else 0)
    wins = bet_wins(stream, horizon, lambda lead: factors.polling_factor(lead, null, bet), level - spent)
    if not fixed_round:
        return wins
    return lambda o: wins(o) | sign_test_rejects(stream, first_round, spent)(o)


def kaplan_markov_valid() -> list[Case]:
    """The Kaplan–Markov test keeps its level: if each score has at least a given mean, whatever came before,
    then the test ever passes with chance at most α.
    """
    given = (
        all_of(SPACE, natural(horizon), kaplan_markov_accepts(sigma, alpha)),
        always(horizon, lambda o, t: between(-2, X(o, t), 2)),
        dominating(X, horizon, sigma),
    )
    risk = chance(kaplan_markov_rejects(X, sigma, alpha))
    return [Case(given, risk <= alpha, twin=risk <= alpha / 2)]


def polling_valid() -> list[Case]:
    """The polling test keeps its level: if no ballot's lead has a mean above the allowance for wrong sizes,
    whatever came before, then the test ever passes with chance at most α. So does the test with a fixed first
    round, for independent draws and no allowance.
    """
    given = (
        all_of(SPACE, natural(horizon), polling_accepts(shift, alpha)),
        always(horizon, lambda o, t: between(-1, X(o, t), 1)),
        dominated(X, horizon, shift),
    )
    risk = chance(polling_rejects(X, shift, alpha, fixed_round=False))
    both = chance(polling_rejects(lambda o, t: score(Y(o, t)), shift, alpha, fixed_round=True))
    with_round = (
        all_of(polling_accepts(shift, alpha), equal(shift, 0), natural(first_round), first_round <= horizon),
        every(N, lambda x: equal(score(x), 0) | equal(abs(score(x)), 1)),
        is_law(N, law) & (mean(N, law, score) <= shift),
    )
    return [
        Case(given, risk <= alpha, twin=risk <= alpha / 2, name="bet"),
        Case(with_round, both <= alpha, draws=(independent(Y, horizon, N, law),), name="round and bet"),
    ]
