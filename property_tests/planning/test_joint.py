"""Plans under the joint analysis."""

import json
from fractions import Fraction as F
from importlib.resources import files

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tools.counties import share_finishing

from exactrla import InputError, certificate_text, certify, checker, plan, read_design
from exactrla.bounds.models import MODELS
from exactrla.design.parameters import METHODS
from exactrla.joint.auditor import JointAuditor
from exactrla.joint.design import failures
from exactrla.planning.batches import Batches
from exactrla.planning.lower_bound import least_hours

SCHEMA = json.loads(files("exactrla").joinpath("certificate.schema.json").read_text())


@pytest.mark.parametrize(
    ("method", "ballots", "margin", "ceiling"),
    [
        *(("direct", 16_141_000, *cell) for cell in (("1%", 620), ("3%", 160), ("5%", 95))),
        *(("comparison", 16_141_000, *cell) for cell in (("1%", 68), ("3%", 17), ("5%", 10))),
        ("direct", 1_680_000, "1%", 620),
    ],
)
def test_the_hours_are_under_their_ceilings_with_every_pull_costed(method, ballots, margin, ceiling):
    c = json.loads(certificate_text(plan(ballots=ballots, margin=margin, method=method, analysis="joint")))
    seconds = 3.11 * c["k_size"] + (35 + 10) * c["k_dup"] + (35 + 25) * c["k_sample"]
    assert c["analysis"] == "joint"
    assert least_hours_of(c) < c["hours"] == pytest.approx(seconds / 3600, abs=1e-3)
    assert c["hours"] <= ceiling


def least_hours_of(certificate):
    return certificate["planning"]["lower_bound_hours"]


@pytest.mark.parametrize("method", METHODS)
def test_the_planned_probes_are_those_that_the_auditor_asks_for(method):
    sizes, bounds = (900, 400, 50) * 200, ((860, 940), (400, 400), (0, 45)) * 200
    found = plan(manifest=Batches(sizes, "a" * 64, bounds), margin="10%", method=method, analysis="joint")
    design, votes = found.design, found.workload.k_sample
    auditor = JointAuditor(design, sizes=sizes, leads=[27_000], bounds=bounds, cvr=lambda *_: None)
    group = F(sum(map(int.__mul__, auditor.weights, auditor.group_sizes)), sum(auditor.weights))
    assert (design.blocks[0], design.k_tv) == (votes, auditor.counts_due(votes))
    assert 0 <= design.k_dup - auditor.groups_due(votes) * group < 1


@pytest.mark.parametrize(
    ("sizes", "options"),
    [
        ([900] * 100, {"method": "comparison", "margin": "8%", "o1_rate": "1%"}),
        (
            [25] * 2000,
            {"method": "comparison", "margin": "10%", "miscount_rate": "1%", "coarse_error": "0.3"},
        ),
        ([30, 60] * 400, {"margin": "40%", "miscount_rate": "2%", "unreadable_rate": "1%"}),
        ([400] * 500, {"method": "polling", "margin": "45%", "miscount_rate": "1%"}),
    ],
)
def test_audits_finish_within_the_plan_as_often_as_it_says(sizes, options):
    found = plan(manifest=sizes, analysis="joint", **options)
    assert found.design.analysis == "joint"
    assert 0.85 <= share_finishing(found, sizes, 2, 100, found.workload.k_sample) <= 0.98


@settings(max_examples=10)
@given(
    st.lists(
        st.tuples(st.integers(1, 1500), st.integers(0, 80), st.integers(-9, 80)), min_size=1, max_size=4
    ),
    st.sampled_from([1, 30, 1000]),
    st.sampled_from(["1%", "6%", "40%", "100%"]),
    st.sampled_from(METHODS),
    st.sampled_from(MODELS),
    st.booleans(),
)
def test_any_plan_is_sound_hardy_and_above_the_lower_bound(kinds, times, margin, method, model, own):
    sizes = tuple(size for size, *_ in kinds) * times
    bounds = tuple((max(0, size - 9 - below), max(0, size + above)) for size, below, above in kinds) * times
    manifest = Batches(sizes, "a" * 64, bounds if own else ())
    found = plan(manifest=manifest, margin=margin, method=method, model=model, analysis="joint")
    text, design = certificate_text(found), found.design
    jsonschema.validate(json.loads(text), SCHEMA)
    assert read_design(text) == design
    assert least_hours(found.setting) <= found.workload.hours
    if design.analysis == "joint":
        assert failures(design) == []
    else:
        assert design.analysis == "sharp"
        assert design.full_hand_tally or (method == "polling" and design.full_count)


@pytest.mark.parametrize("free", [{"objective": "ballots"}, {"count_seconds": 0}])
def test_a_plan_for_which_counting_is_free_still_asks_for_few_batch_draws(free):
    design = plan(manifest=[100] * 60, margin="10%", method="comparison", analysis="joint", **free).design
    assert 0 < design.k_tv <= 11 * design.blocks[0] < 1000


@pytest.mark.parametrize(("ballots", "margin"), [(16_141_000, "1%"), (50_000, "5%")])
def test_polling_is_never_dearer_than_under_sharp(ballots, margin):
    joint, sharp = (
        plan(ballots=ballots, margin=margin, method="polling", analysis=each) for each in ("joint", "sharp")
    )
    assert joint.workload.hours <= sharp.workload.hours


@pytest.fixture
def county(tmp_path):
    """Batch <b>7 was weighed with its box. Batch 9 is a ballot outside its own bounds, which costs little."""
    names = [f"<b>{i}" for i in range(300)]
    (tmp_path / "rows.csv").write_text("batch,ballots\n" + "".join(f"{name},800\n" for name in names))

    def coarse(seventh):
        rows = dict.fromkeys(names, "800,,,") | {"<b>7": seventh, "<b>9": "790,780,799,"}
        text = "".join(f"{name},{cells}\n" for name, cells in rows.items())
        (tmp_path / "coarse.csv").write_text("batch,ballots,lo,hi,counted\n" + text)
        return "--manifest", tmp_path / "rows.csv", "--coarse", tmp_path / "coarse.csv", "--analysis", "joint"

    return coarse


def test_the_office_is_told_which_batches_to_count(cli, county, tmp_path):
    def planned(seventh, *more):
        return cli("plan", *county(seventh), "--margin", "2%", *more).out

    advice = " ".join(planned("80,,,", "--html", tmp_path / "page.html").split())
    assert "plan again: <b>7. " in advice and "costs 717 votes" in advice  # 800 − ⌊80·√1.1⌋
    assert "<b>7" not in (tmp_path / "page.html").read_text()
    before, after = (json.loads(planned(cells, "--json")) for cells in ("80,,,", "800,,,yes"))
    assert f"from {before['hours']:.0f} hours to {after['hours']:.0f}." in advice
    assert before["planning"]["count_first"] == [{"batch": "<b>7", "votes": 717}]
    assert after["planning"]["count_first"] == []


def test_a_coarse_count_is_never_taken_for_a_hand_count(cli, county):
    result = cli("plan", *county("800,,,yes"), "--margin", "2%", "--model", "accurate")
    assert (result.status, "299 are not marked" in result.err) == (2, True)


def test_own_bounds_in_the_manifest_change_the_plan(cli, tmp_path):
    def counted(heading, cells):
        (tmp_path / "m.csv").write_text(heading + "".join(f"\n{i},{cells}" for i in range(500)) + "\n")
        options = "--manifest", tmp_path / "m.csv"
        cli("plan", *options, "--margin", "3%", "--analysis", "joint", "--out", tmp_path / "c.json")
        assert cli("verify", tmp_path / "c.json", *options).status == 0
        assert checker.main([str(tmp_path / "c.json"), str(tmp_path / "m.csv")]) == 0
        return json.loads((tmp_path / "c.json").read_text())["k_size"]

    assert counted("batch,lo,hi", "700,900") > counted("batch,ballots", "900") > 0
    assert counted("batch,ballots,counted", "900,yes") == 0


def test_certify_takes_bets():
    options = {"ballots": 10**6, "margin": "2%", "analysis": "joint"}
    design = certify(vote_bet="1/3", count_bet="0.9", **options).plan.design
    assert (design.vote_bet, design.count_bet, design.group_bet) == (F(1, 3), F(9, 10), F(49, 50))
    assert certify(**options).plan.design == plan(**options).design
    refused = certify(vote_bet="1/2", count_bet="100%", group_bet=0, **options)
    assert [each.name for each in refused.failures] == ["vote-bet", "count-bet", "group-bet-positive"]
    assert not certify(count_bet=0, **options).plan.workload.ends
    for wrong in ({"rho_tv": "0.3"}, {"k_dup": 5}, {"method": "polling", "group_bet": "0.5"}):
        with pytest.raises(InputError, match="leave"):
            certify(**options, **wrong)
    with pytest.raises(InputError, match="--analysis joint"):
        certify(ballots=10**6, margin="2%", vote_bet="0.3")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("method", "name", "limit"),
    [("comparison", "vote_bet", F(1, 2)), ("polling", "vote_bet", 1), ("direct", "count_bet", 1)],
)
def test_a_bet_that_a_float_rounds_to_its_limit_is_certified(method, name, limit):
    bet, manifest = limit - F(1, 10**30), Batches((100,) * 500, "a" * 64, ((99, 101),) * 500)
    options = {"margin": "20%", "method": method, "analysis": "joint", "miscount_rate": "0.5%"}
    found = certify(manifest=manifest, **options, **{name: bet}).plan
    assert getattr(read_design(certificate_text(found)), name) == bet


@pytest.mark.parametrize("option", ["--count-bet", "--group-bet"])
def test_a_bet_too_small_for_any_certificate_is_named(cli, option):
    result = cli("certify", "--ballots", 10**6, "--margin", "5%", "--analysis", "joint", option, "1e-30")
    assert (result.status, result.out) == (2, "") and f"{option}: so small a bet" in result.err
