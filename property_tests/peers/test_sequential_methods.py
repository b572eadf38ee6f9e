"""The methods of other audit software, against their published formulas written out again."""

from fractions import Fraction as F
from itertools import count, product
from unittest.mock import Mock

import pytest

from core.support import assert_encloses, between, mp, real, trials
from core.test_sequential import ALPHA, GAMMA, HALF, tail
from exactrla.exact.enclosure import Enclosure
from exactrla.exact.errors import InexactError, InputError
from exactrla.peers import alpha as alpha_tests
from exactrla.peers import betting, bravo, comparison_sizes, contests, minerva, providence, round_sizes


def test_bravo():
    for wins, losses in product((0, 7, 70), (0, 3)):
        assert bravo.bravo_risk(F(1, 5), wins, losses) == Enclosure.of(
            min(1, F(5, 6) ** wins * F(5, 4) ** losses)
        )
    assert [bravo.bravo_risk(F(1), 3, losses).hi for losses in (0, 1)] == [F(1, 8), 1]
    assert contests.closest_pair([2, 5, 3]) == (F(1, 4), F(4, 5))


def average_sample_number(winner, loser, others, alpha):
    p = mp.mpf(winner) / (winner + loser)
    gain = (winner * mp.log(2 * p) + (loser and loser * mp.log(2 - 2 * p))) / (winner + loser + others)
    return (mp.log(2 * p) / 2 - mp.log(real(alpha))) / gain


def test_bravos_average_sample_number():
    assert bravo.bravo_sample_size([525, 475], ALPHA) == 2416  # rlacalc 0.4.0 and Arlo
    for votes in ((60, 30, 10), (9, 0, 0), (51, 49, 20)):
        assert bravo.bravo_sample_size(votes, ALPHA) == int(mp.ceil(average_sample_number(*votes, ALPHA)))


def penalty(gamma, errors):
    return -sum(
        real(x) * mp.log(1 - d / real(2 * gamma)) for d, x in zip((1, 2, -1, -2), errors, strict=True)
    )


def colorado(margin, alpha, gamma, errors):
    return max(
        sum(errors), int(mp.ceil(real(2 * gamma / margin) * (penalty(gamma, errors) - mp.log(real(alpha)))))
    )


def expected_size(margin, alpha, gamma, rates):
    fall = -mp.log(1 - real(margin / (2 * gamma))) - penalty(gamma, rates)
    return int(mp.ceil(-mp.log(real(alpha)) / fall)) if fall > 0 else None


def test_sizes_for_given_discrepancies():
    for random in trials(16):
        margin, errors = between(random, F(1, 20), 2), [random.randint(0, 3) for _ in range(4)]
        errors = errors[: random.choice((0, 4, 4))]
        counts = errors or [0] * 4
        assert comparison_sizes.colorado_sample_size(margin, ALPHA, GAMMA, *errors) == colorado(
            margin, ALPHA, GAMMA, counts
        )
        least = int(mp.ceil((mp.log(20) + penalty(GAMMA, counts)) / -mp.log(1 - real(margin / (2 * GAMMA)))))
        assert comparison_sizes.kaplan_markov_sample_size(margin, ALPHA, GAMMA, *errors) == max(
            least, sum(counts)
        )


def test_sizes_for_given_rates():
    answers = set()
    for random in trials(24):
        margin = between(random, F(1, 100), F(1, 10))
        rates = [random.randint(0, 1) * between(random, 0, F(1, 40)) for _ in range(4)]
        n = expected_size(margin, ALPHA, GAMMA, rates)
        assert comparison_sizes.kaplan_markov_expected_size(margin, ALPHA, GAMMA, *rates) == n
        size = 700
        if n is not None:
            o1, o2, u1, u2 = (rate * n for rate in rates)
            size = min(size, colorado(margin, ALPHA, GAMMA, (-(-o1 // 1), round(o2), -(-u1 // 1), round(u2))))
        assert comparison_sizes.arlo_sample_size(700, margin, ALPHA, GAMMA, *rates) == size
        answers.add(n and size < 700)
    assert answers == {None, False, True}
    # Without discrepancies an exact tie is decided: each draw halves the risk.
    assert comparison_sizes.kaplan_markov_expected_size(F(2), F(1, 8), F(2), *[F(0)] * 4) == 3
    assert comparison_sizes.kaplan_markov_expected_size(F(1), ALPHA, F(2), F(1), F(0), F(0), F(0)) is None


def test_sizes_are_rounded_up_at_any_precision(coarse):
    for random in trials(20):
        margin, alpha, rates = (
            between(random, F(1, 10), F(1, 5)),
            between(random, 0, 1) / 10**40,
            [F(1, 999)] * 4,
        )
        assert comparison_sizes.colorado_sample_size(margin / 99, alpha, GAMMA) >= colorado(
            margin / 99, alpha, GAMMA, [0] * 4
        )
        assert comparison_sizes.kaplan_markov_expected_size(margin, alpha, GAMMA, *rates) >= expected_size(
            margin, alpha, GAMMA, rates
        )
        assert bravo.bravo_sample_size([7, 3], alpha**99) >= average_sample_number(7, 3, 0, alpha**99)


def test_sizes_near_a_tie():
    below = F(int(mp.exp(-5) * 10**90), 10**90)
    sizes = [comparison_sizes.colorado_sample_size(F(1, 5), a, F(2)) for a in (below, below + F(1, 10**90))]
    assert sizes == [101, 100]
    below = F(int(mp.mpf(2) ** -4.5 * 10**90), 10**90)
    assert [bravo.bravo_sample_size([1, 0], a) for a in (below, below + F(1, 10**90))] == [6, 5]


def martingale(x, null_mean, upper, population, bet):
    """One over the largest wealth. `bet(seen, m)` is λ before it is clipped."""
    wealth = best = mp.mpf(1)
    for j, value in enumerate(x):
        m = rest(null_mean, x[:j], population)
        if 0 < m < upper:
            wealth *= 1 + max(0, min(real(bet(x[:j], m)), real(1 / m))) * real(value - m)
        best = max(best, wealth)
    return 0 if population and sum(x) > population * null_mean else 1 / best


def rest(mean, seen, population):
    return mean if population is None else (population * mean - sum(seen)) / (population - len(seen))


def samples():
    for random in trials(30):
        upper, length = random.choice((F(1), F(3, 2))), random.choice((0, 2, 6, 9))
        x = random.choices((F(0), F(1, 4), HALF, F(1), upper), (2, 1, 2, 3, 3), k=length)
        yield x, HALF, upper, random.choice((None, length + 1, length + 4, 40))
    yield [F(1), F(1), F(0), F(0)], HALF, F(1), 4
    yield [F(0), F(0), F(1), F(1)], HALF, F(1), 4
    yield [HALF, HALF, F(1), F(1)], HALF, F(1), None


def test_the_martingales():
    for x, null_mean, upper, population in samples():

        def toward(alternative, m, upper=upper):
            return (real(alternative) - real(m)) / real(m * (upper - m))

        def fixed(seen, m, population=population):
            return toward(rest(F(7, 10), seen, population), m)

        def shrunk(seen, m, upper=upper):
            gap = real(F(2, 5)) / mp.sqrt(3 + len(seen))
            mean = real((3 * F(7, 10) + sum(seen)) / (3 + len(seen)))
            return toward(min(real(upper) - gap, max(mean, real(m) + gap)), m)

        def agrapa(seen, m, population=population):
            if not seen:
                return min(F(7, 4), F(4, 5) / m)
            before = rest(HALF, seen[:-1], population)
            second_moment = sum((value - before) ** 2 for value in seen)
            return second_moment and min(sum(value - before for value in seen) / second_moment, F(4, 5) / m)

        for function, terms, bet in (
            (alpha_tests.alpha_martingale_risk, [F(7, 10)], fixed),
            (alpha_tests.alpha_shrinkage_risk, [F(7, 10), F(2, 5), F(3)], shrunk),
            (betting.betting_martingale_risk, [F(3, 2)], lambda seen, m: F(3, 2)),
            (betting.betting_martingale_risk, [F(9)], lambda seen, m: F(9)),
            (betting.agrapa_risk, [F(7, 4), F(4, 5)], agrapa),
            (betting.kaplan_martingale_risk, [F(1, 10)], lambda seen, m: 1 / (m + F(1, 10))),
        ):
            found = function(x, null_mean, upper, *terms, population)
            assert_encloses(found, martingale(x, null_mean, upper, population, bet))
            assert found.is_exact or bet is shrunk


def test_a_long_martingale_is_exact_up_to_its_size_limit():
    factor = F(2**128 - 1, 2**126)  # 128 of these have 2¹⁴ bits
    bet = (factor - 1) / F(7, 2)
    found = [betting.betting_martingale_risk([F(4)] * n, HALF, F(4), bet) for n in (128, 129)]
    assert [each.is_exact for each in found] == [True, False]
    assert factor**-129 in found[1]


def test_a_martingale_with_some_irrational_factors_is_enclosed_and_may_go_broke():
    assert not alpha_tests.alpha_shrinkage_risk([F(1)] * 2, HALF, F(1), F(3, 5), F(2, 5), F(1)).is_exact
    broke = betting.betting_martingale_risk([1 - F(1, 2**9000)] * 2 + [F(0), F(1)], HALF, F(1), F(2))
    assert_encloses(broke, F(1, 4))


def test_a_martingale_refuses_floats():
    for function in (alpha_tests.alpha_martingale_risk, betting.betting_martingale_risk):
        assert function([], HALF, F(1), F(1)) == Enclosure.of(1)
        with pytest.raises(InexactError, match=r": x: "):
            function([0.5], HALF, F(1), F(1))
        with pytest.raises(InexactError, match=f"^{function.__name__}: "):
            function([], 0.5, F(1), F(1))


def test_minerva_over_rounds_agrees_with_r2b2_and_arlo():
    assert minerva.minerva_kmins(F(1, 5), F(1, 10), [100, 100, 200]) == [58, 113, 221]
    assert minerva.minerva_kmins(F(1, 5), ALPHA, [100, 100]) == [61, 115]
    for found, peer in (
        (minerva.minerva_risk(F(1, 5), ALPHA, [70], [30]), 0.001583786400906307),
        (minerva.minerva_risk(F(1, 5), ALPHA, [56, 65], [44, 35]), 0.005806879636574488),
        (providence.providence_risk(F(1, 5), [56, 65], [44, 35]), 0.006624027178912858),
    ):
        assert found.is_exact
        assert float(found.hi) == pytest.approx(peer, rel=1e-11)
    with pytest.raises(InputError, match="ends in round 1"):
        minerva.minerva_risk(F(1, 5), ALPHA, [61, 5], [39, 5])


def test_long_rounds_are_enclosed():
    def ratio(n, k):
        return tail(n, k, HALF) / tail(n, k, F(3, 5))

    found = providence.providence_risk(F(1, 5), [3, 300], [2, 200])
    assert_encloses(found, ratio(500, 300) * F(5, 6) ** 3 * F(5, 4) ** 2)
    # No sample stops after one draw, so two rounds are as one.
    margin = F(1, 5) + F(1, 10**30)
    found = minerva.minerva_risk(margin, ALPHA, [1, 59], [0, 40])
    assert not found.is_exact
    assert_encloses(found, tail(100, 60, HALF) / tail(100, 60, (1 + margin) / 2))
    assert_encloses(providence.providence_risk(F(1, 10**6), [10**5], [0]), real(1 + F(1, 10**6)) ** -(10**5))
    for wins in (200, 299, 301, 400):
        assert_encloses(providence.providence_risk(F(1, 5), [wins], [500 - wins]), min(1, ratio(500, wins)))


@pytest.mark.parametrize(
    ("winner", "alpha", "completion"),
    list(product((68, 75, 87, 100), (ALPHA, HALF), (F(1, 10), HALF, F(9, 10)))),
)
def test_the_least_first_round(winner, alpha, completion):
    share = F(winner, 100)

    def stops(n):
        ks = (k for k in range(n + 1) if tail(n, k, HALF) <= alpha * tail(n, k, share))
        return tail(n, next(ks, n + 1), share) >= completion

    least = next(filter(stops, count(1)))
    assert round_sizes.minerva_sample_size([100 - winner, 0, winner], alpha, completion) == least
    if winner < 100:
        assert round_sizes.minerva_sample_size([winner, 100 - winner, 9], alpha, completion) == -(
            -least * 109 // 100
        )


def test_a_sample_is_at_least_its_discrepancies():
    assert comparison_sizes.colorado_sample_size(F(2), ALPHA, GAMMA, 1, 2, 10, 20) == 33


def test_arlo_rounds_two_vote_discrepancies_to_the_nearest():
    margin, rates = F(1, 20), [F(0), F(1, 330), F(0), F(0)]
    assert HALF < rates[1] * expected_size(margin, ALPHA, GAMMA, rates) < F(2, 3)
    size = comparison_sizes.arlo_sample_size(10**6, margin, ALPHA, GAMMA, *rates)
    assert size == colorado(margin, ALPHA, GAMMA, (0, 1, 0, 0))


def test_the_expected_size_takes_the_safe_end_of_each_enclosure(monkeypatch):
    for fall, size in ((Enclosure(F(0), F(1)), None), (Enclosure(F(1), F(2)), 9)):
        monkeypatch.setattr(comparison_sizes, "enclose", Mock(side_effect=[fall, Enclosure(F(6), F(9))]))
        assert comparison_sizes.kaplan_markov_expected_size(HALF, ALPHA, GAMMA, *[F(1, 99)] * 4) == size


def test_a_risk_over_rounds_is_exact_up_to_4096_bits():
    for digits, exact in ((9, True), (15, False)):  # about 100 draws of 3.3 bits a digit
        margin = F(1, 5) + F(1, 10**digits)
        assert minerva.minerva_risk(margin, ALPHA, [1, 59], [0, 40]).is_exact == exact


def test_providence_when_a_tie_is_too_unlikely_to_hold():
    found = providence.providence_risk(F(9, 10), [38_000], [2_000])
    assert found.lo == 0 < found.hi < F(1, 10**4000)


def test_providence_takes_the_outer_ends_of_its_tails(monkeypatch):
    tails = [Enclosure(F(1, 50), F(1, 40)), Enclosure(F(1, 5), F(1, 4))]
    monkeypatch.setattr(providence, "binomial_tail", Mock(side_effect=tails))
    assert providence.providence_risk(F(1, 5), [3], [1]) == Enclosure(F(4, 50), F(5, 40))
