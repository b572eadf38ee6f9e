"""Minerva, Providence and the sample sizes against brute force from their definitions."""

from fractions import Fraction
from itertools import count
from math import comb, exp, log1p, prod

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from exactrla.exact.enclosure import Enclosure
from exactrla.peers.comparison_sizes import colorado_sample_size, kaplan_markov_sample_size
from exactrla.peers.minerva import minerva_kmins, minerva_risk
from exactrla.peers.providence import providence_risk
from exactrla.sequential.minerva import minerva_kmin

HALF = Fraction(1, 2)
margins = st.integers(30, 95).map(lambda x: Fraction(x, 100))
alphas = st.integers(5, 40).map(lambda x: Fraction(x, 100))


def chance(sizes, wins, share):
    return prod(comb(n, k) * share**k * (1 - share) ** (n - k) for n, k in zip(sizes, wins, strict=True))


@given(margins, alphas, st.lists(st.integers(1, 6), min_size=1, max_size=3))
@example(Fraction(3, 5), Fraction(625, 4096), [4, 3])  # four wins give exactly this risk
@example(Fraction(3, 5), Fraction(2, 3), [5, 1, 3])
def test_minerva_matches_an_enumeration_and_keeps_its_limit(margin, alpha, sizes):
    going, kmins, risk = [()], [], 0
    for done, size in enumerate(sizes, 1):
        paths = [(*path, k) for path in going for k in range(size + 1)]
        ratios = {}
        for total in set(map(sum, paths)):
            tail = [path for path in paths if sum(path) >= total]
            tied, reported = (sum(chance(sizes[:done], p, s) for p in tail) for s in (HALF, (1 + margin) / 2))
            ratios[total] = tied / reported
        kmins.append(min((total for total, ratio in ratios.items() if ratio <= alpha), default=None))
        going = [path for path in paths if ratios[sum(path)] > alpha]
        risk += sum(chance(sizes[:done], path, HALF) for path in paths if path not in going)
    assert minerva_kmins(margin, alpha, sizes) == kmins and risk <= alpha
    for wins in paths[::5] + paths[-2:]:
        losses = [n - k for n, k in zip(sizes, wins, strict=True)]
        assert minerva_risk(margin, alpha, wins, losses) == Enclosure.of(min(1, ratios[sum(wins)]))


@pytest.mark.parametrize("alpha", [Fraction(1, 10), Fraction(1, 4)])
def test_providence_keeps_its_limit_when_the_adversary_picks_each_round(alpha):
    def worst(wins, losses):
        if wins and providence_risk(Fraction(3, 5), wins, losses).hi <= alpha:
            return 1
        if len(wins) == 2:
            return 0
        return max(
            sum(chance([n], [k], HALF) * worst([*wins, k], [*losses, n - k]) for k in range(n + 1))
            for n in range(1, 8)
        )

    assert alpha / 2 < worst([], []) <= alpha


@given(margins, alphas, st.lists(st.integers(0, 3), min_size=4, max_size=4))
def test_the_least_comparison_size_is_least_and_colorados_is_enough(margin, alpha, counts):
    gamma = Fraction(11, 10)
    penalty = prod((1 - d / (2 * gamma)) ** -times for d, times in zip((1, 2, -1, -2), counts, strict=True))
    least = next(n for n in count(sum(counts)) if (1 - margin / (2 * gamma)) ** n * penalty <= alpha)
    assert kaplan_markov_sample_size(margin, alpha, gamma, *counts) == least
    assert colorado_sample_size(margin, alpha, gamma, *counts) >= least


def test_far_tails_give_their_ratio():
    margin, n = Fraction(1, 20_000), 10**5
    k = minerva_kmin(n, margin, Fraction(1, 20))
    risks = [providence_risk(margin, [wins], [n - wins]) for wins in (k - 1, k, n)]
    assert risks[0].lo > Fraction(1, 20) > risks[1].hi
    assert float(risks[2].hi) == pytest.approx(exp(-n * log1p(margin)), rel=1e-12)
