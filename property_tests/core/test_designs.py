"""A design's inequalities and sample sizes, against their definitions written out again."""

from dataclasses import asdict, replace
from fractions import Fraction as F
from itertools import product

import pytest
from icontract import ViolationError

from core.support import mp, real, theta
from core.test_bounds import epsilon, gamma, retained, strong, tau
from exactrla.design import inequalities, sizing, soundness
from exactrla.design.inequalities import Inequality
from exactrla.design.parameters import Design
from exactrla.exact.enclosure import Enclosure
from exactrla.exact.errors import InexactError, InputError
from exactrla.exact.numbers import round_down
from exactrla.exact.ops import RATIONAL

MARGIN, DELTA, COARSE, BALLOTS = F(1, 20), F(1, 1000), F(1, 10), 10**6
CLAIM = {
    "model": "symmetric",
    "analysis": "paper",
    "ballots": BALLOTS,
    "margin": MARGIN,
    "risk_limit": F(1, 20),
}
STAGES = {"Delta": COARSE, "rho_tv": F(1, 2), "alpha_tv": F(1, 100), "alpha_sample": F(1, 40)}
COMPARISON = Design(method="comparison", **CLAIM, **STAGES, delta=DELTA, p_tv=F(1, 40), k_tv=200)
POLLING = replace(COMPARISON, method="polling", bet=F(1, 50))
DIRECT = replace(
    COMPARISON, method="direct", duplicate_test="draws", rho_dup=F(1, 5), alpha_dup=F(3, 200), k_dup=40_000
)
SHARP = replace(DIRECT, analysis="sharp", intensity=39_500)
GROUPS = replace(SHARP, duplicate_test="groups", groups=1400, group_strength=F(6, 5))
COUNTED, CENSUS = sizing.as_full_count(DIRECT), sizing.as_census(GROUPS)
TALLY = replace(COUNTED, full_hand_tally=True, duplicate_test="none")
ROUND = replace(sizing.as_full_count(POLLING), rho_tv=F(0), first_round=1)
SOUND = [COMPARISON, POLLING, DIRECT, SHARP, GROUPS, COUNTED, CENSUS, TALLY, ROUND]
TINY = F(1, 10**30)


def failed(design, **changes):
    return [check.name for check in soundness.failures(replace(design, **changes))]


def sides(design, **changes):
    return {check.name: (check.left, check.right) for check in soundness.checks(replace(design, **changes))}


def just_above(left, value):
    return real(value) * (1 - mp.mpf(10) ** -100) <= real(left) <= real(value) * (1 + mp.mpf(10) ** -30)


def test_a_design_claims_nothing_by_default():
    given = {"method": "direct", **CLAIM}
    rest = {name: value for name, value in asdict(Design(**given)).items() if value and name not in given}
    assert rest == {"gamma": F(11, 10), "gamma_tv": F(21, 20), "duplicate_test": "none"}
    with pytest.raises(TypeError):
        Design(*given.values())


def test_what_a_design_derives():
    assert (DIRECT.size_budget, DIRECT.duplicate_budget, DIRECT.sample_margin) == (
        F(1, 40),
        F(1, 200),
        F(3, 200),
    )
    assert (DIRECT.sizes.model, COUNTED.sizes.model) == ("symmetric", "accurate")
    sharp_polling = replace(POLLING, analysis="sharp")
    assert [d.clips for d in (SHARP, DIRECT, CENSUS, sharp_polling)] == [True, False, False, False]
    models = ("symmetric", "one-sided", "upper-bound")
    for design, matter, worst in (
        (DIRECT, [True] * 3, [COARSE, F(1, 11), 1]),
        (COMPARISON, [True, False, False], [COARSE, 0, 0]),
    ):
        assert [replace(design, model=model).sizes_matter for model in models] == matter
        assert [replace(design, model=model).worst_size_error(RATIONAL) for model in models] == worst


def test_the_examples_are_sound_and_checked_in_full():
    assert [failed(design) for design in SOUND] == [[]] * len(SOUND)
    assert [len(sides(design)) for design in SOUND] == [8, 9, 10, 13, 11, 6, 6, 0, 5]
    soundness.require_sound(DIRECT)
    with pytest.raises(InputError, match=r"not certified: manifest-risk, duplicate-risk$"):
        soundness.require_sound(replace(DIRECT, k_tv=1, k_dup=1))


@pytest.mark.parametrize(
    ("design", "field", "last_good", "first_bad", "name"),
    [
        (DIRECT, "alpha_sample", F(1, 40), F(1, 40) + TINY, "risk-budget"),
        (DIRECT, "alpha_sample", TINY, F(0), "sample-risk"),
        (DIRECT, "rho_dup", F(1, 2) - TINY, F(1, 2), "margin-budget"),
        (DIRECT, "gamma", 1 + TINY, F(1), "gamma"),
        (DIRECT, "delta", COARSE, COARSE + TINY, "tolerance"),
        (DIRECT, "p_tv", F(1), 1 + TINY, "bad-mass"),
        (replace(DIRECT, model="upper-bound"), "p_tv", 1 - TINY, F(1), "bad-mass"),
        (DIRECT, "k_tv", 185, 184, "manifest-risk"),
        (DIRECT, "k_dup", 909_090, 909_091, "duplicate-draws-exist"),
        (replace(DIRECT, model="upper-bound"), "k_dup", 974_025, 974_026, "duplicate-draws-exist"),
        (POLLING, "bet", TINY, F(0), "bet-positive"),
        (POLLING, "bet", F(40, 41) - TINY, F(40, 41), "bet-affordable"),
        (SHARP, "alpha_tv", F(1, 20), F(1, 20) + TINY, "manifest-level"),
        (SHARP, "alpha_dup", F(1, 20), F(1, 20) + TINY, "duplicate-level"),
        (SHARP, "alpha_sample", F(1, 20), F(1, 20) + TINY, "sample-level"),
        (SHARP, "alpha_tv", TINY, F(0), "manifest-level-positive"),
        (SHARP, "rho_tv", TINY, F(0), "size-budget-positive"),
        (SHARP, "gamma_tv", 1 + TINY, F(1), "gamma-tv"),
        (SHARP, "intensity", 1, 0, "intensity-positive"),
        (SHARP, "intensity", 40_000, 40_001, "intensity"),
        (SHARP, "Delta", F(1, 40) + TINY, F(1, 40), "size-test-needed"),
        (SHARP, "k_tv", 1, 0, "size-loss"),
        (replace(SHARP, k_tv=0), "Delta", F(1, 40), F(1, 40) + TINY, "size-loss"),
    ],
)
def test_each_inequality_turns_at_its_edge(design, field, last_good, first_bad, name):
    assert name not in failed(design, **{field: last_good})
    assert name in failed(design, **{field: first_bad})


def test_the_calibrations_are_the_papers_rounded_up():
    p, terms = DIRECT.p_tv, (DIRECT.p_tv, DELTA, COARSE)
    assert sides(DIRECT)["size-loss"] == (MARGIN - retained(MARGIN, *terms), F(1, 40))
    assert sides(COMPARISON)["size-loss"] == (epsilon(*terms), F(1, 40))
    assert sides(POLLING)["size-loss"] == (2 * gamma(*terms), F(1, 40))
    upper = sides(POLLING, model="upper-bound")["size-loss"][0]
    assert just_above(upper, 2 * (theta(DELTA) + real(p * (1 + DELTA) / (1 + p * DELTA))))
    assert just_above(sides(DIRECT)["manifest-risk"][0], mp.exp(-5))
    most, eta = BALLOTS * (1 + epsilon(*terms)), (1 + COARSE) * (1 + epsilon(*terms)) - 1
    assert just_above(sides(DIRECT)["duplicate-risk"][0], strong(most, most / 200, eta, 40_000))
    assert just_above(
        sides(DIRECT, model="one-sided")["duplicate-risk"][0], strong(BALLOTS, 5000, tau(*terms), 40_000)
    )
    sharp = strong(BALLOTS, 5000, COARSE, 39_500) / 2 / -mp.expm1(-mp.mpf(500**2) / 80_000)
    assert just_above(sides(SHARP)["duplicate-risk"][0], sharp)
    assert just_above(sides(GROUPS)["duplicate-risk"][0], mp.exp(1400 * mp.expm1(-real(F(6, 5))) / 220))


def test_a_near_tie_is_decided_at_a_higher_precision():
    below = F(int(mp.exp(-5) * 10**90), 10**90)
    assert [failed(DIRECT, alpha_tv=alpha) for alpha in (below, below + F(1, 10**90))] == [
        ["manifest-risk"],
        [],
    ]


@pytest.mark.parametrize(
    ("ends", "rounds", "holds"), [((1, 3), 4, False), ((2, 2), 1, True), ((3, 4), 1, True)]
)
def test_precision_rises_only_while_a_check_is_open_and_open_means_failed(monkeypatch, ends, rounds, holds):
    seen = []

    def calibrations(design, ops, *, counts_batches):
        seen.append(ops.bits)
        return [Inequality("open", 2, Enclosure(*map(F, ends))), Inequality("plain", 0, 1)]

    monkeypatch.setattr(inequalities, "calibrations", calibrations)
    assert (not failed(DIRECT), len(seen)) == (holds, rounds)


def test_the_hard_inequalities_wait_for_the_simple_ones():
    assert failed(DIRECT, gamma=F(1), k_tv=1) == ["gamma"]


@pytest.mark.parametrize(
    ("design", "changes", "message"),
    [
        (DIRECT, {"k_tv": -1}, "k_tv must be a nonnegative int"),
        (DIRECT, {"rho_tv": F(-1, 2)}, "rho_tv must be a nonnegative Fraction"),
        (DIRECT, {"k_dup": True}, "k_dup must be"),
        (DIRECT, {"gamma": 2}, "gamma must be"),
        (DIRECT, {"full_count": 0}, "full_count must be"),
        *(
            (DIRECT, {name: "other"}, "not one of")
            for name in ("method", "model", "analysis", "duplicate_test")
        ),
        (DIRECT, {"ballots": 0}, "out of range"),
        *((DIRECT, {"margin": x}, "out of range") for x in (F(0), 1 + TINY)),
        *((DIRECT, {"risk_limit": x}, "out of range") for x in (F(0), F(1))),
        (DIRECT, {"model": "accurate"}, "need a full count"),
        (DIRECT, {"duplicate_test": "census"}, "need a full count"),
        (TALLY, {"full_count": False}, "need a full count"),
        *((COUNTED, {name: TINY}, "a full count has") for name in ("delta", "Delta", "p_tv")),
        (COUNTED, {"k_tv": 1}, "only where sizes matter"),
        (COMPARISON, {"model": "one-sided"}, "only where sizes matter"),
        (DIRECT, {"duplicate_test": "none"}, "has a duplicate test"),
        (POLLING, {"duplicate_test": "draws"}, "has a duplicate test"),
        (TALLY, {"duplicate_test": "draws"}, "has a duplicate test"),
        (GROUPS, {"analysis": "paper"}, "groups belong"),
        (CENSUS, {"k_dup": BALLOTS - 1}, "reads every ballot"),
        *(
            (ROUND, change, "first round")
            for change in ({"method": "comparison"}, {"rho_tv": TINY}, {"full_count": False})
        ),
    ],
)
def test_a_malformed_design_is_refused(design, changes, message):
    with pytest.raises(InputError, match=f"malformed design: .*{message}"):
        failed(design, **changes)


def test_the_ends_of_the_claim_are_allowed_and_floats_are_not():
    assert failed(TALLY, ballots=1, margin=F(1)) == []
    with pytest.raises(InexactError):
        failed(DIRECT, margin=0.05)


@pytest.mark.parametrize(
    ("design", "model"),
    [*product((DIRECT, POLLING), ("symmetric", "one-sided", "upper-bound")), (COMPARISON, "symmetric")],
)
def test_the_papers_manifest_test_is_the_least_sound_one(design, model):
    sized = sizing.with_manifest_draws(replace(design, model=model))
    unit = F(10) ** (int(mp.floor(mp.log10(real(sized.p_tv)))) - 11)
    assert (sized.p_tv / unit).denominator == 1
    assert failed(sized) == []
    assert failed(sized, p_tv=sized.p_tv + unit) == ["size-loss"]
    assert failed(sized, k_tv=sized.k_tv - 1) == ["manifest-risk"]


def test_manifest_draws_at_the_extremes():
    assert sizing.with_manifest_draws(COUNTED) is COUNTED
    assert sizing.with_manifest_draws(replace(DIRECT, rho_tv=F(1, 100))) is None
    assert sizing.with_manifest_draws(replace(DIRECT, Delta=DELTA)).p_tv == 1
    assert sizing.affordable_mass(replace(POLLING, model="upper-bound", rho_tv=F(40))) == 1 - F(1, 10**12)
    for design, alpha in product((DIRECT, SHARP), (F(0), F(1))):
        assert sizing.with_manifest_draws(replace(design, alpha_tv=alpha)) is None
    assert sizing.with_manifest_draws(replace(SHARP, Delta=F(1, 40), alpha_tv=F(0))).k_tv == 0
    assert sizing.with_manifest_draws(replace(SHARP, alpha_tv=F(9, 10))).k_tv == 1
    for miscount in (F(1, 40), F(1, 40) - TINY, F(1, 2)):
        assert sizing.with_manifest_draws(SHARP, miscount) is None


def test_the_sharp_manifest_test_plans_for_a_miscount():
    for miscount in (F(0), F(1, 1000)):
        growth = real((F(21, 200) - miscount) / (F(21, 200) - F(1, 40)))
        assert sizing.with_manifest_draws(SHARP, miscount).k_tv == int(mp.ceil(mp.log(100, growth)))
    assert sizing.with_manifest_draws(SHARP) == sizing.with_manifest_draws(SHARP, F(0))


@pytest.mark.parametrize(("design", "field"), [(DIRECT, "k_dup"), (COUNTED, "k_dup"), (GROUPS, "groups")])
def test_the_duplicate_test_is_the_least_sound_one(design, field):
    sized = sizing.with_duplicate_draws(design)
    assert failed(sized) == []
    assert failed(sized, **{field: getattr(sized, field) - 1}) == ["duplicate-risk"]
    assert sized.intensity == design.intensity


@pytest.mark.parametrize(
    ("ballots", "margin"),
    [(14, F(1)), (40, F(1)), (300, F(1, 2)), (5000, F(1, 4)), (10**6, MARGIN), (10**10, MARGIN)]
    + [(n, F(1, 2)) for n in range(400, 8000, 500)],
)
def test_sharp_draws_take_the_best_of_four_intensities(ballots, margin):
    design = replace(
        SHARP, ballots=ballots, margin=margin, rho_tv=F(1, 100), rho_dup=F(9, 10), alpha_dup=F(1, 20)
    )
    sized = sizing.with_duplicate_draws(design)

    def sound_intensities(k):
        intensities = (max(1, k - int(mp.floor(gap * mp.sqrt(k)))) for gap in (0, 2, 3, 4))
        return [t for t in intensities if not failed(design, k_dup=k, intensity=t)]

    if sized is None:
        assert sound_intensities(ballots) == []
    else:
        assert sized.intensity in sound_intensities(sized.k_dup)
        assert sound_intensities(sized.k_dup - 1) == []


def test_duplicate_draws_at_the_extremes():
    assert sizing.with_duplicate_draws(replace(POLLING, alpha_dup=F(1, 2), rho_dup=F(1, 5))).k_dup == 0
    assert sizing.with_duplicate_draws(replace(CENSUS, k_dup=0)) == CENSUS
    for design, change in product(
        (DIRECT, GROUPS), ({"alpha_dup": F(0)}, {"alpha_dup": F(1)}, {"rho_dup": F(0)})
    ):
        assert sizing.with_duplicate_draws(replace(design, **change)) is None
    assert sizing.with_duplicate_draws(replace(GROUPS, group_strength=F(0))) is None
    for ballots in range(2985, 3015):  # here Φ crosses the number of ballots that surely exist
        sized = sizing.with_duplicate_draws(replace(DIRECT, ballots=ballots, margin=F(1, 19)))
        assert sized is None or failed(sized) == []


def test_a_full_count_and_a_census_clear_what_they_replace():
    assert replace(COUNTED, full_count=False, delta=DELTA, Delta=COARSE, p_tv=F(1, 40), k_tv=200) == DIRECT
    assert (CENSUS.k_dup, CENSUS.intensity, CENSUS.groups, CENSUS.group_strength) == (BALLOTS, 0, 0, 0)


def test_the_margin_after_a_full_count():
    after, comparison = sizing.after_full_count, sizing.as_full_count(COMPARISON)
    assert after(COUNTED, BALLOTS) is COUNTED
    for design in (ROUND, TALLY):
        assert [after(design, n) for n in (0, 1)] == [None, replace(design, ballots=1)]
    assert [after(comparison, n).margin for n in (900_000, 1_049_999)] == [MARGIN, F(1, 10**6)]
    assert after(comparison, 1_050_000) is after(COUNTED, 950_000) is None
    for counted in (950_001, 999_999, 1_300_000):
        exact, sized = F(50_000 - max(BALLOTS - counted, 0), counted), after(COUNTED, counted)
        assert exact * (1 - F(1, 10**29)) < sized.margin <= exact
        assert sized.margin == round_down(exact, 30)
        assert (sized.ballots, failed(sized)) == (counted, [])
        assert sized.duplicate_test == ("census" if counted == 950_001 else "draws")


def test_groups_are_rounded_up_at_any_precision(coarse, monkeypatch):
    monkeypatch.setattr(sizing, "batch_draws", lambda catch, alpha: catch)
    for strength in (F(1, 3), F(6, 5), F(7, 3)):
        catch = sizing.with_duplicate_draws(replace(GROUPS, group_strength=strength)).groups
        assert 0 < real(catch) <= -mp.expm1(-real(strength)) / 220


def test_the_sharp_manifest_test_may_take_up_to_ten_to_the_17_draws():
    def draws(needed):  # with α = 1/e, about 1/(the growth of one draw)
        alpha = F(int(mp.exp(-1) * 10**20), 10**20)
        design = replace(SHARP, alpha_tv=alpha, rho_tv=F(21, 10) / needed)
        return sizing.with_manifest_draws(design)

    assert draws(99 * 10**15).k_tv == pytest.approx(99 * 10**15)
    assert draws(101 * 10**15) is None


def test_a_sharp_design_with_no_duplicate_budget_is_unsound():
    assert failed(SHARP, rho_dup=F(0)) == ["duplicate-risk"]


def test_an_unsound_design_after_a_full_count_is_stopped(monkeypatch):
    assert sizing.after_full_count(COUNTED, BALLOTS + 1).k_dup > 1
    monkeypatch.setattr(sizing, "with_duplicate_draws", lambda design: replace(design, k_dup=1))
    with pytest.raises(ViolationError):
        sizing.after_full_count(COUNTED, BALLOTS + 1)


def test_a_census_keeps_nothing_of_the_test_that_it_replaces():
    for census in (CENSUS, sizing.as_census(replace(DIRECT, intensity=5))):
        assert (census.intensity, census.groups, census.group_strength) == (0, 0, 0)
