"""Batches that share a label stay apart, and one batch is never split without a word."""

import pytest

from exactrla.exact.errors import InputError
from exactrla.formats.cvr.reader import read_cvr
from exactrla.formats.manifest import read_manifest
from formats.samples import saved

HEADERS = {
    "plain": "batch,imprinted_id,{},M",
    "ess": "Batch,Cast Vote Record,Serial,{},M",
    "clearballot": "BoxID,BallotID,{},Choice_1_1:M:Vote For 1:Lee:NP",
    "dominion": "Town\n,,,,M\n,,,,Lee\nBatchId,CvrNumber,ImprintedId,{},County",
}


def table(vendor, heading, *cards):
    """Each card is its batch's label, a space, and its cells under `heading`."""
    lines = [HEADERS[vendor].format(heading)]
    for number, card in enumerate(cards, 1):
        label, cells = card.split(" ")
        ids = [str(number)] * (2 if vendor in ("ess", "dominion") else 1)
        lines.append(",".join([label, *ids, cells, "Lee" if vendor in ("plain", "ess") else "1"]))
    return "\n".join(lines) + "\n"


@pytest.fixture
def read(tmp_path):
    return lambda text, **options: read_cvr(saved(tmp_path, text), ["M"], **options)


def sizes(export):
    assert (export.problems, [contest.name for contest in export.contests]) == ((), ["M"])
    return dict(zip(export.batch_names, export.batch_sizes, strict=True))


@pytest.mark.parametrize("heading", ["County", "CountyID", "Jurisdiction Name"])
@pytest.mark.parametrize("vendor", HEADERS)
def test_two_counties_keep_their_batches_apart(read, vendor, heading):
    text = table(vendor, heading, "1 Adams", "1 ADAMS", "1 Baca", "2 Baca")
    assert sizes(read(text)) == {"Adams-1": 2, "Baca-1": 1, "Baca-2": 1}
    assert read(text, edition=1).batch_names == ("1", "2")


@pytest.mark.parametrize(
    ("heading", "cells", "names"),
    [
        ("County", ["1 Adams", "2 Baca"], ["1", "2"]),
        ("County,Tabulator", ["1 Adams,7", "1 Baca,8"], ["7-1", "8-1"]),
        ("County,Tabulator", ["1 Adams,7", "1 Baca,7"], ["Adams-7-1", "Baca-7-1"]),
        ("County ID,County Name", ["1 4,Adams", "1 5,Baca"], ["4-1", "5-1"]),
        ("County,Jurisdiction", ["1 Kent,Ada", "1 Kent,Byron"], ["Ada-1", "Byron-1"]),
        ("County,Jurisdiction", ["1 K,Ada", "1 K,Byron", "1 L,Ada"], ["K-Ada-1", "K-Byron-1", "L-Ada-1"]),
    ],
)
def test_a_manifest_and_an_export_name_their_batches_alike(read, tmp_path, heading, cells, names):
    manifest = f"batch,{heading},ballots\n" + "".join(f"{row.replace(' ', ',')},1\n" for row in cells)
    assert list(read_manifest(saved(tmp_path, manifest)).names) == names
    assert list(sizes(read(table("plain", heading, *cells)))) == names


@pytest.mark.parametrize("heading", ["County", "Tabulator"])
def test_a_column_that_is_filled_in_only_where_it_changes_is_refused(read, tmp_path, heading):
    cells = ["1 Adams", "1 ", "2 ", "1 Baca", "2 "]
    with pytest.raises(InputError, match=r"batch '1' lack a scanner or a county.*'Adams-1'"):
        read(table("plain", heading, *cells)).require_auditable(needs_imprints=False)
    read(table("plain", heading, *cells), edition=1).require_auditable()
    with pytest.raises(InputError, match=f"line 3.*'{heading}'"):
        read_manifest(saved(tmp_path, f"{heading},Batch,Ballots\nAdams,1,5\n,2,6\nBaca,1,7\n,2,9\n"))


def test_a_card_with_no_serial_number_stays_in_its_batch(read):
    text = "Cast Vote Record,Batch,Serial,M\n1,B,0003000001,Lee\n2,B,,Lee\n"
    assert read(text).batch_sizes == (2,)
    with pytest.raises(InputError, match="may belong to '0003-B'"):
        read(text + "3,B,0004000001,Lee\n").require_auditable(needs_imprints=False)


def test_the_ballots_files_must_name_the_counties_that_the_votes_name(read, tmp_path):
    votes = "Cast Vote Record,County,M\n1,Adams,Lee\n2,Baca,Lee\n"
    parts = [
        saved(tmp_path, f"Cast Vote Record,Batch,Serial,County\n{number},1,9,{county}\n", county)
        for number, county in enumerate(["Adams", "Baca"], 1)
    ]
    assert sizes(read(votes, ballots_file=parts)) == {"Adams-1": 1, "Baca-1": 1}
    with pytest.raises(InputError, match="names several counties"):
        read(votes, ballots_file=saved(tmp_path, "Cast Vote Record,Batch,Serial\n1,1,8\n2,1,9\n", "ballots"))
