"""What the public functions that plan, attack and check do with an argument of another kind."""

from fractions import Fraction

import pytest

from exactrla import InputError, plan, plan_margins
from exactrla.attack.adversaries import Recipe, doctored
from exactrla.attack.arenas import small_design
from exactrla.attack.explore import exact_risk
from exactrla.attack.report import attack
from exactrla.oracle.candidates import callables, program
from exactrla.oracle.conformance import conform
from exactrla.oracle.riskcheck import worst_case
from exactrla.oracle.vectors import vectors
from exactrla.reproduce.report import reproduce

DESIGN = small_design("comparison", "accurate", "paper", 4, Fraction(1, 2))
ELECTION = doctored(DESIGN, [4], Recipe("honest"))
CANDIDATE = callables({"size_budget": lambda margin, rho_tv: margin * rho_tv})

TAKING_A_LIST = [
    lambda given: plan(ballots=30, votes=given),
    lambda given: plan_margins(given, ballots=30),
    lambda given: conform(CANDIDATE, given),
    lambda given: worst_case(len, given, "1/2", 2),
    lambda given: exact_risk(DESIGN, ELECTION, given),
    vectors,
    reproduce,
]


@pytest.mark.parametrize("given", ["21", b"21", 21])
def test_text_or_a_number_is_not_taken_for_a_list(given):
    for call in TAKING_A_LIST:
        with pytest.raises(InputError, match="is not a list"):
            call(given)


def test_an_item_of_the_wrong_kind_is_bad_input():
    for call in TAKING_A_LIST:
        with pytest.raises(InputError):
            call([["prose"], None])


@pytest.mark.parametrize("collection", [set, dict.fromkeys, iter])
def test_any_collection_will_do_where_the_order_bears_on_nothing(collection):
    assert [each.design.margin for each in plan_margins(collection(["1/3"]), ballots=30)] == [Fraction(1, 3)]
    assert conform(CANDIDATE, collection(["size_budget"]), examples=0).passed
    assert vectors(collection(["size_budget"])) == vectors(["size_budget"])
    assert worst_case(lambda x: 1 - x[0], collection([1, 0]), "1/2", 1).worst_risk == Fraction(1, 2)
    assert reproduce(collection([])) == []


def test_what_is_no_function_election_or_command_is_bad_input():
    for call, words in [
        (lambda: conform(CANDIDATE, on_function="print"), "on_function"),
        (lambda: reproduce(["headline"], progress=True), "progress"),
        (lambda: attack(progress=True), "progress"),
        (lambda: exact_risk(DESIGN, ELECTION, test="kaplan-markov"), "test must be"),
        (lambda: exact_risk(DESIGN, "election.json"), "type Election"),
    ]:
        with pytest.raises(InputError, match=words):
            call()
    with program(["adapter\0"]) as candidate, pytest.raises(InputError, match="cannot run"):
        candidate("size_budget", {})
