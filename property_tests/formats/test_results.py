"""The official totals, and `inspect --results`."""

import json

import pytest

from exactrla.exact.errors import InputError
from exactrla.formats.results import read_results
from formats.samples import DOMINION, SAVINGS, TABLES, saved, split, workbook

TOTALS = split("""
Contest|Choice|Votes
Mayor|José|2
Mayor|Bob|1
Council|Ann, Jr|2
Council|Bo|1
Council|Cy|1
""")
HEAD = "contest,choice,votes\n"


@pytest.fixture
def compare(cli, tmp_path):
    def run(totals, *options, cvr=DOMINION):
        return cli("inspect", saved(tmp_path, cvr), "--results", saved(tmp_path, totals, "totals"), *options)

    return run


@pytest.mark.parametrize("saving", SAVINGS)
def test_every_way_of_saving_gives_the_same_totals(tmp_path, saving):
    found = read_results(saved(tmp_path, SAVINGS[saving](TOTALS)))
    assert found.totals == {"Mayor": {"José": 2, "Bob": 1}, "Council": {"Ann, Jr": 2, "Bo": 1, "Cy": 1}}


@pytest.mark.parametrize(
    "rows",
    [
        "Mayor,Lee,2\n,Kim,1\n,Total,3\nClerk,Kim,4\n,Roy,5\n,Total,9\n,Total,12\n",
        "Mayor,,\n,Lee,2\n,Kim,1\n\nClerk\n,Kim,4\n,Roy,5\nPrinted today\n",
        "Mayor,Ballots cast,\n,Lee,2\n,Kim,1\nTotal,,3\nClerk,Ballots cast,\n,Kim,4\nClerk,Roy,5\n",
    ],
)
def test_a_contest_may_be_named_once(tmp_path, rows):
    for content in (HEAD + rows, workbook(S=split((HEAD + rows).replace(",", "|")))):
        totals = read_results(saved(tmp_path, content)).totals
        assert totals == {"Mayor": {"Lee": 2, "Kim": 1}, "Clerk": {"Kim": 4, "Roy": 5}}


@pytest.mark.parametrize("vendor", TABLES)
def test_every_contest_of_the_results_is_compared(compare, vendor):
    found = json.loads(compare(TOTALS, "--json", cvr=TABLES[vendor]).out)
    assert (len(found["compared"]), found["differences"], found["problems"]) == (2, [], [])


@pytest.mark.parametrize(
    ("rows", "differences"),
    [
        (
            "MAYOR,josé,2\nmayor,Bob.,1\nMayor,Write-ins,0\nMayor,Under Votes,1\nMayor,Total,3\nClerk,Kim,9",
            [],
        ),
        ("Mayor,José,1\nMayor,Bob,2", [("José", 2, 1), ("Bob", 1, 2)]),
        ("Mayor,José,2", [("Bob", 1, None)]),
        ("Mayor,José,2\nMayor,Rob,1", [("Bob", 1, None), ("Rob", None, 1)]),
        ("Mayor,José,2\nMayor,Bob,1\nMayor,Write-in 1,1\nMayor,Write-in 2,2", [("Write-in", None, 3)]),
    ],
)
def test_any_difference_is_shown_and_exits_1(compare, rows, differences):
    result = compare(HEAD + rows, "--contest", "Mayor", "--json")
    found = [(d["choice"], d["cvr"], d["official"]) for d in json.loads(result.out)["differences"]]
    assert (result.status, found) == (int(bool(differences)), differences)
    assert compare(HEAD + rows, "--contest", "Mayor").out.count(" in the results") == len(differences)


def test_a_contest_without_totals_is_never_taken_to_agree(compare):
    result = compare(HEAD + "Mayro,José,2\n", "--contest", "Mayor")
    assert (result.status, "no totals for" in result.err, "'Mayro'" in result.err) == (2, True, True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEAD, "no totals"),
        (HEAD + "M,A,1\nM,a,2\n", "line 3.*also on line 2"),
        (HEAD + "M,A,1,204\n", "line 2.*shifted"),
        ("contest,choice,votes,note\nM,B,7,\nM,A,1,204,\n", "line 3.*shifted"),
        ("contest,choice,votes,note\nM,A,1,204,\n", "line 2.*shifted"),
        (HEAD + "M,A,55%\n", "not a whole number of votes"),
        (HEAD + "M,A,\n", "line 2: give the contest, the choice and the votes"),
        (HEAD + ",A,1\nM,B,2\n", "line 2: give the contest"),
        (HEAD + "M,A,1\nN,,\n", "line 3: give the contest"),
        (HEAD + "M,,\nVote for 1,,\n,A,1\n", "line 2: give the contest"),
        (HEAD + "M,A,1\nTotal,,1\n,B,2\n", "line 4: give the contest"),
        (HEAD + "M,A,1\nPage County Clerk\n,B,2\n", "line 4: give the contest"),
        ("batch,ballots\nA,1\n", "the columns contest, choice and votes"),
    ],
)
def test_doubtful_totals_are_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_results(saved(tmp_path, text))
