"""Exports that an office has touched, or that spell things their own way: read rightly, or barred."""

import json

import pytest

from exactrla.exact.errors import InputError
from exactrla.formats.cvr.contests import names_nobody
from exactrla.formats.cvr.reader import read_cvr
from exactrla.formats.results import differences, read_results

ESS = "Cast Vote Record,Batch,Serial Number,"
POOLED = ["Write-in:", "[Write-in]", "WRITE_IN", "UWI", "No image found", "Unresolved Write-In", "Scattering"]


def read(folder, text, **options):
    (folder / "cvr").write_text(text)
    return read_cvr(folder / "cvr", ["M"], **options)


def plain(*cells, heading="M"):
    return f"batch,imprinted_id,{heading}\n" + "".join(f'A,{n},"{cell}"\n' for n, cell in enumerate(cells))


@pytest.mark.parametrize("name", POOLED)
def test_each_write_in_line_uses_up_a_vote_however_it_is_spelled(tmp_path, name):
    assert names_nobody(name)
    text = plain(f"{name};{name};Lee", f"{name};{name}", "Lee", heading="M (Vote For=2)")
    assert read(tmp_path, text).tallies[0].votes == {"Lee": 1, name: 2}


def test_the_first_edition_keeps_its_count_of_write_in_lines(tmp_path):
    text = plain("UWI;UWI;Lee", heading="M (Vote For=2)")
    assert read(tmp_path, text, edition=1).tallies[0].votes == {"Lee": 1, "UWI": 1}


@pytest.mark.parametrize("name", ["Write-in: Doe", "Doe (Write-in)", "Write-in Underwood", "Wi", "Uwimana"])
def test_a_person_is_not_the_pool_of_write_ins(name):
    assert not names_nobody(name)


@pytest.mark.parametrize("joiner", [", ", "|", " / ", " & ", " and "])
def test_names_that_are_joined_in_another_way_bar_an_audit(tmp_path, joiner):
    text = plain(f"Lee{joiner}Kim", "Lee", "Kim", "Ortiz", heading="M (Vote For=2)")
    with pytest.raises(InputError, match="join them with `;`"):
        read(tmp_path, text).require_auditable()
    read(tmp_path, text).require_auditable(has_results=True)
    read(tmp_path, text, edition=1).require_auditable()
    read(tmp_path, plain(f"Lee{joiner}Ann", "Lee", "Kim")).require_auditable()


@pytest.mark.parametrize("word", ["N/A", "NULL", "NA", "nan", "-", "\\N"])
def test_a_word_for_an_empty_cell_is_queried(tmp_path, word):
    assert any("if that means no vote" in each for each in read(tmp_path, plain(word, "Lee")).warnings)


@pytest.mark.parametrize("word", ["Blank", "BLANKS", "(blank)", "None", "No Vote", "no_selection", "skipped"])
def test_a_word_that_may_mean_no_vote_is_never_a_choice(tmp_path, word):
    text = ESS + f"M\n1,A,1,Lee\n2,A,2,{word}\n"
    with pytest.raises(InputError, match=r"line 3.*could be a choice or the lack of one"):
        read(tmp_path, text)
    assert read(tmp_path, text, edition=1).tallies[0].votes == {"Lee": 1, word: 1}
    if word in ("Blank", "None", "No Vote"):  # the plain layout's own words
        assert read(tmp_path, plain("Lee", word)).tallies[0].votes == {"Lee": 1}
    else:
        with pytest.raises(InputError, match="could be a choice"):
            read(tmp_path, plain("Lee", word))


@pytest.mark.parametrize("name", ["Ann Blank", "Blank (12)", "None of these candidates", "No"])
def test_a_fuller_name_is_a_choice(tmp_path, name):
    assert read(tmp_path, ESS + f"M\n1,A,1,{name}\n").tallies[0].votes == {name: 1}


def test_markup_in_a_name_is_not_a_ranking(tmp_path):
    name = "<script>alert(1)</script>"
    assert read(tmp_path, plain(name, "<b>Lee</b>")).tallies[0].votes == {name: 1, "<b>Lee</b>": 1}
    assert read(tmp_path, plain("<b>Lee</b> > Kim")).tallies[0].contest.ranked


@pytest.mark.parametrize(
    "heading", ["Scanner Serial", "Machine Serial Number", "Tabulator Code", "Scan Station"]
)
def test_two_scanners_keep_their_batches_apart(tmp_path, heading):
    text = f"{heading},batch,imprinted_id,M\n1,A,1,Lee\n2,A,2,Lee\n"
    assert read(tmp_path, text).batch_names == ("1-A", "2-A")
    assert read(tmp_path, text, edition=1).batch_names == ("A",)


def test_an_inserted_column_is_not_taken_for_a_seat(tmp_path):
    text = ESS + "M,,Q\n1,A,0001000001,Lee,{0},Yes\n2,A,0001000002,Kim,{0},Yes\n"
    with pytest.raises(InputError, match="column 5 would be a seat"):
        read(tmp_path, text.format("")).require_auditable()
    read(tmp_path, text.format(""), edition=1).require_auditable()
    read(tmp_path, text.format("undervote")).require_auditable()


@pytest.mark.parametrize(("written", "is_barred"), [("", True), ("<WriteInData/>", False)])
def test_one_hart_option_under_two_names_bars_an_audit(tmp_path, written, is_barred):
    for number, name in enumerate(["Ann Lee", "Ann B. Lee"]):
        option = f"<Option><Name>{name}</Name><Id>o</Id><Value>1</Value>{written}</Option>"
        contest = f"<Contest><Name>M</Name><Id>c</Id><Options>{option}</Options></Contest>"
        ids = f"<BatchNumber>1</BatchNumber><CvrGuid>g{number}</CvrGuid>"
        (tmp_path / f"{number}.xml").write_text(f"<Cvr><Contests>{contest}</Contests>{ids}</Cvr>")
    assert any("counted apart" in each for each in read_cvr(tmp_path, ["M"]).problems) == is_barred
    assert not read_cvr(tmp_path, ["M"], edition=1).problems


def nist(allowed, elected):
    """A, B and C have 3, 2 and 1 votes."""
    selections = [{"@id": name, "Selection": name} for name in "ABC"]
    contest = {"@id": "c", "Name": "M", "VotesAllowed": allowed, "NumberElected": elected}
    cards = []
    for number, name in enumerate("AAABBC"):
        mark = {"ContestSelectionId": name, "TotalNumberVotes": 1}
        snapshot = {"CVRContest": [{"ContestId": "c", "CVRContestSelection": [mark]}]}
        cards.append({"UniqueId": f"u{number}", "BatchId": "B1", "CVRSnapshot": [snapshot]})
    election = {"Contest": [contest | {"ContestSelection": selections}]}
    return json.dumps({"@type": "CVR.CastVoteRecordReport", "Election": [election], "CVR": cards})


@pytest.mark.parametrize(("allowed", "elected"), [(1, 2), (2, 1)])
def test_nist_says_how_many_are_elected(tmp_path, allowed, elected):
    contest = read(tmp_path, nist(allowed, elected)).tallies[0].contest
    assert (contest.vote_for, contest.seats) == (allowed, elected)
    assert read(tmp_path, nist(allowed, elected), edition=1).tallies[0].contest.seats is None


def test_the_summary_rows_of_official_totals_are_not_choices(tmp_path):
    labels = ["Cast Votes:", "Times Blank Voted", "Total Undervotes", "Ballots Counted", "Total Valid Votes"]
    rows = ["line,contest name,choice name,total votes", "1,REGISTERED VOTERS - TOTAL,,500", "2,M,Lee,1"]
    rows += [f"3,M,{name},4" for name in (*labels, "Castro")]
    (tmp_path / "results.csv").write_text("\n".join(rows) + "\n")
    export = read(tmp_path, plain("Lee"))
    found = differences(read_results(tmp_path / "results.csv"), export.tallies[0], export.contests)
    assert [each.choice for each in found] == ["Castro"]


def test_a_deleted_column_does_not_take_a_seat_away(tmp_path):
    text = ESS + "M (Vote For=2),Q\n1,A,0001000001,Lee,Yes\n2,A,0001000002,Kim,Yes\n"
    with pytest.raises(InputError, match="allows 2 votes, but its columns hold 1"):
        read(tmp_path, text).require_auditable()
    read(tmp_path, text, edition=1).require_auditable()


@pytest.mark.parametrize(
    ("rows", "differing"),
    [
        (["Lee (DEM),2", "REP Kim,1"], 0),
        (["Lee - DEM,1", "Kim (R),2"], 2),
        (["Lee (DEM),2", "Lee (REP),2", "Kim,1"], 3),
        (["Lee (Jr),2", "Kim,1"], 2),
    ],
)
def test_official_totals_may_give_a_candidate_a_party(tmp_path, rows, differing):
    (tmp_path / "results.csv").write_text("contest,choice,votes\n" + "".join(f"M,{row}\n" for row in rows))
    export = read(tmp_path, plain("Lee", "Lee", "Kim"))
    found = differences(read_results(tmp_path / "results.csv"), export.tallies[0], export.contests)
    assert len(found) == differing
