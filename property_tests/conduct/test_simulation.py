"""Simulated elections, recounted from their files."""

import shutil
from collections import Counter

import pytest

from conduct.office import Office, read_rows
from exactrla import InputError
from exactrla.conduct.simulation import simulate_election

LEAD = {"Yes": 1, "No": -1, "none": 0}


def simulated(office, *options):
    paper = office.simulate("--ballots", 9001, "--batch-size", 300, "--margin", "3%", *options)
    ballots = [(batch, *ballot) for batch, box in paper.items() for ballot in box]
    rows = [tuple(row.values()) for row in read_rows(office.cvr)]
    return rows, ballots, {row["batch"]: int(row["ballots"]) for row in read_rows(office.coarse)}


def test_an_honest_election(office):
    rows, ballots, coarse = simulated(office)
    assert rows == ballots and len({row[:2] for row in rows}) == 9001
    assert sum(LEAD[row[2]] for row in rows) == 271 and coarse == Counter(row[0] for row in rows)


@pytest.mark.parametrize("noise", [(), ("--errors", "--miscount-rate", "1%")])
@pytest.mark.parametrize("attack", ["flips", "duplicates", "phantoms", "resizing"])
def test_an_attack_makes_the_outcome_wrong_in_its_own_way(office, attack, noise):
    rows, ballots, coarse = simulated(office, "--attack", attack, *noise)
    assert sum(LEAD[row[2]] for row in rows) > 0 > sum(LEAD[ballot[2]] for ballot in ballots)
    assert coarse == Counter(ballot[0] for ballot in ballots)
    if not noise:
        assert (set(ballots) <= set(rows)) == (attack in ("duplicates", "phantoms"))
        assert (len(set(ballots)) < len(ballots)) == (attack == "duplicates")
        assert (len(ballots) < len(rows)) == (attack == "phantoms")
        assert (coarse == Counter(row[0] for row in rows)) == (attack in ("flips", "duplicates"))


def test_noise_has_about_its_stated_size_and_follows_the_seed(cli, tmp_path):
    options = "--errors", "--miscount-rate", "1%", "--coarse-noise", "4%", "--seed"
    first, same, other = (simulated(Office(cli, tmp_path / n), *options, s) for n, s in ("a1", "b1", "c2"))
    assert first == same != other
    rows, ballots, coarse = first
    true, tabulated = Counter(each[0] for each in ballots), Counter(each[0] for each in rows)
    assert 55 < sum(abs(true[name] - tabulated[name]) for name in tabulated) < 125
    assert coarse != true and all(abs(coarse[name] - true[name]) <= 0.04 * true[name] for name in coarse)
    cvr = {row[:2]: row[2] for row in rows}
    assert 5 < sum(cvr.get(ballot[:2], ballot[2]) != ballot[2] for ballot in ballots) < 40


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--margin", "3%"), "exactly one"),
        (("--margin", "3", "--ballots", 10), "ambiguous"),
        (("--margin", "3%", "--ballots", 10**9), "out of range"),
        (("--margin", "100%", "--ballots", 10, "--attack", "duplicates"), "smaller --margin"),
        (("--margin", "9%", "--ballots", 100, "--attack", "resizing"), "cannot overturn"),
    ],
)
def test_bad_options(cli, tmp_path, options, cause):
    result = cli("simulate", "election", tmp_path / "e", *options)
    assert result.status == 2 and cause in result.err and not (tmp_path / "e").exists()


def test_filling_is_repeatable_and_overwrites_no_election(office):
    office.simulate("--ballots", 3000, "--batch-size", 100, "--margin", "60%")
    assert office.cli("simulate", "election", office.election, "--ballots", 9, "--margin", "9%").status == 2
    assert office.cli("simulate", "fill", office.election, office.coarse).status == 2
    office.start("--count-seconds", 300)
    while blank := office.next():
        outs = office.folder / "one.csv", office.folder / "two.csv"
        for out in outs:
            assert office.cli("simulate", "fill", office.election, office.sheet, "--out", out).status == 0
        assert read_rows(outs[0]) == read_rows(outs[1]) != blank == read_rows(office.sheet)
        office.record(read_rows(outs[0]))
    assert office.status()["state"] == "consistent"


def test_no_output_goes_into_the_record_of_any_audit(office):
    office.simulate("--ballots", 8, "--margin", "50%")
    office.start("--hand-tally").next()
    shutil.copytree(office.audit, other := office.folder / "other")
    (office.folder / "link").symlink_to(other / "000000")
    before = {path: path.read_bytes() for path in other.rglob("*") if path.is_file()}
    for target in (other / "000000/worksheet.csv", other / "head.txt", office.folder / "link/worksheet.csv"):
        for command in (
            ("simulate", "fill", office.election, target),
            ("simulate", "fill", office.election, office.sheet, "--out", target),
            ("audit", "next", office.audit, "--out", target),
            ("audit", "report", office.audit, "--html", target),
            ("plan", "--ballots", 1000, "--margin", "50%", "--out", target),
            ("plan", "--ballots", 1000, "--margin", "50%", "--html", target),
            ("vectors", "--out", target),
            ("attack", "--weaken", "no-duplicate-check", "--out", target),
            ("conform", "--junit", target, "--", "cat"),
            ("reproduce", "--out", target.parent / "000000"),
            ("prove", "lemma-2", "--smt", target.parent / "000000"),
            ("prove", "lemma-2", "--coq-out", target.parent / "000000"),
        ):
            result = office.cli(*command)
            assert result.status == 2 and "part of an audit's record" in result.err
    assert {path: path.read_bytes() for path in other.rglob("*") if path.is_file()} == before
    (dated := office.folder / "261224").mkdir()
    assert office.cli("simulate", "fill", office.election, office.sheet, "--out", dated / "a.csv").status == 0


def test_a_manifest_may_be_given_as_a_path(tmp_path):
    (manifest := tmp_path / "manifest.csv").write_text("batch,ballots\nA,7\nB,5\n")
    assert simulate_election(tmp_path / "a", manifest=manifest, margin="50%").rows == 12
    with pytest.raises(InputError, match="path"):
        simulate_election(tmp_path / "b", manifest=[7, 5], margin="50%")


def test_filling_refuses_a_changed_sheet_and_damaged_flags(office):
    office.simulate("--ballots", 8, "--margin", "50%")
    (row,) = office.start("--hand-tally").next()
    for damage in ("[1]", '{"1": 1}', "{"):
        (office.election / f"flags-{row['audit']}.json").write_text(damage)
        assert "simulate it again" in office.cli("simulate", "fill", office.election, office.sheet).err
    office.sheet.write_text("batch,ballots_counted\nB1,\n")
    assert "write it again" in office.cli("simulate", "fill", office.election, office.sheet).err
