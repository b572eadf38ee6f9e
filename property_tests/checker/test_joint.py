"""The certificates in format-2/ are the first of the joint analysis. They must verify for ever."""

import copy
import json
from dataclasses import fields
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactrla import checker
from exactrla.design.parameters import METHODS
from exactrla.joint.design import JointDesign, failures
from exactrla.planning.certificate import read_design
from exactrla.planning.claims import MEANINGS, assumptions

STORED = {path.stem: json.loads(path.read_text()) for path in Path(__file__).with_name("format-2").iterdir()}
BETS = st.sampled_from(["-1/2", "0", "1/1000", "499/1000", "1/2", "999/1000", "1", "2"])


def changed(name, **changes):
    document = copy.deepcopy(STORED[name])
    for key, value in changes.items():
        (document if key in document else document["parameters"])[key] = value
    return checker.read(json.dumps(document))


@pytest.mark.parametrize("name", sorted(STORED))
def test_stored_certificates_verify(name):
    design = read_design(json.dumps(STORED[name]))
    assert failures(design) == []
    assert assumptions(design) == STORED[name]["assumptions"]
    assert {entry["name"] for entry in STORED[name]["inequalities"]} <= set(MEANINGS)


@settings(max_examples=400)
@given(st.sampled_from(METHODS), BETS, BETS, BETS, BETS, st.lists(st.sampled_from([9, 1, 0]), max_size=2))
def test_the_checker_requires_what_the_auditor_does(method, risk_limit, vote, count, group, blocks):
    """A forger can rewrite the recorded values too. Then the recomputation alone must decide."""
    test = "groups" if method == "direct" else "none"
    bets = {"vote_bet": vote, "count_bet": count, "group_bet": group, "blocks": blocks}
    c = changed("direct", method=method, duplicate_test=test, risk_limit=risk_limit, **bets)
    given = {field.name: getattr(c, field.name) for field in fields(JointDesign)}
    refused = checker.broken_rules(c) or any(" fails: " in problem for problem in checker.problems(c))
    assert bool(refused) == bool(failures(JointDesign(**given | {"blocks": tuple(blocks)})))


@pytest.mark.parametrize(
    ("name", "bet", "most"),
    [
        ("direct", "vote_bet", "1/2"),
        ("direct", "count_bet", "1"),
        ("direct", "group_bet", "1"),
        ("polling-upper-bound", "vote_bet", "1"),
    ],
)
def test_a_bet_must_be_under_its_limit(name, bet, most):
    def fails(value):
        return any(" fails: " in each for each in checker.problems(changed(name, **{bet: str(value)})))

    assert fails(most) and not fails(Fraction(most) - Fraction(1, 10**9))


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("direct", {"vote_bet": "1/2"}),
        ("direct", {"vote_bet": "49/100"}),
        ("direct", {"count_bet": "1"}),
        ("direct", {"group_bet": "0"}),
        ("direct", {"group_bet": "1"}),
        ("direct", {"blocks": []}),
        ("direct", {"blocks": [5, 0]}),
        ("direct", {"blocks": [True]}),
        ("direct", {"blocks": ["5"]}),
        ("direct", {"Delta": "1/100"}),
        ("direct", {"duplicate_test": "none"}),
        ("direct", {"full_count": True}),
        ("direct", {"full_hand_tally": True}),
        ("direct", {"method": "comparison"}),
        ("direct", {"model": "accurate"}),
        ("comparison-accurate", {"Delta": "1/10"}),
        ("comparison-accurate", {"group_bet": "1/2"}),
        ("comparison-accurate", {"duplicate_test": "groups"}),
        ("polling-upper-bound", {"Delta": "1/10"}),
        ("polling-upper-bound", {"vote_bet": "1"}),
    ],
)
def test_a_change_is_rejected(name, changes):
    assert checker.problems(changed(name, **changes))


@pytest.mark.parametrize("changes", [{"format": 1}, {"format": 3}, {"analysis": "sharp"}, {"rho_tv": "0"}])
def test_the_formats_are_not_mixed(changes):
    with pytest.raises(checker.Unreadable):
        changed("direct", **changes)
