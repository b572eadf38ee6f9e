"""A certificate against its manifest, by the command, the function and the stand-alone checker."""

import hashlib
import json

import pytest

import exactrla
from exactrla import checker

SIZES = "batch,ballots\nA,1200\nB,800\nC,0\nD,500\n"


def certificate(ballots, batches, data):
    """A true certificate for `ballots` that claims to have been made from `data`."""
    document = json.loads(exactrla.certificate_text(exactrla.plan(ballots=ballots, margin="20%")))
    digest = hashlib.sha256(data).hexdigest()
    return json.dumps(document | {"manifest": {"sha256": digest, "batches": batches, "ballots": ballots}})


@pytest.fixture
def files(tmp_path):
    def write(ballots, batches, text=SIZES, encoding="utf-8"):
        (tmp_path / "m.csv").write_bytes(text.encode(encoding))
        (tmp_path / "c.json").write_text(certificate(ballots, batches, text.encode(encoding)))
        return str(tmp_path / "c.json"), str(tmp_path / "m.csv")

    return write


@pytest.mark.parametrize(
    ("ballots", "batches", "cause"),
    [
        (500, 3, "for 500 ballots, but the manifest has 2,500"),
        (2501, 3, "for 2,501 ballots, but the manifest has 2,500"),
        (2500, 4, "for 4 batches, but the manifest has 3"),
    ],
)
def test_the_digest_alone_is_not_enough(cli, files, capsys, ballots, batches, cause):
    plan, manifest = files(ballots, batches)
    result = cli("verify", plan, "--manifest", manifest)
    assert (result.status, cause in result.out) == (1, True)
    assert (checker.main([plan, manifest]), cause in capsys.readouterr().out) == (1, True)
    with open(plan) as stream:
        answer = exactrla.verify(stream.read(), exactrla.read_manifest(manifest))
    assert (answer.verified, answer.claim, cause in answer.problems[0]) == (False, None, True)


def test_the_checker_says_whether_it_saw_a_manifest(files, capsys):
    plan, manifest = files(2501, 4, SIZES + "E,1\n")
    for arguments, words in (([plan], "no manifest was given"), ([plan, manifest], "has the stated digest")):
        assert (checker.main(arguments), words in capsys.readouterr().out) == (0, True)
    assert "no manifest was given" in checker.report(*checker.check_file(plan))


def test_json_says_what_was_and_was_not_checked(cli, files):
    plan, manifest = files(2500, 3)
    alone = json.loads(cli("verify", plan, "--json").out)
    both = json.loads(cli("verify", plan, "--manifest", manifest, "--json").out)
    assert alone["verified"] is both["verified"] is True
    assert [both["claim"][key] for key in ("ballots", "margin", "risk_limit")] == [2500, "1/5", "1/20"]
    assert (alone["claim"]["manifest"], both["claim"]["manifest"]["batches"]) == (None, 3)
    assert set(both["not_checked"]) == {"assumptions", "margin", "estimates"}
    assert set(alone["not_checked"]) == {"assumptions", "margin", "estimates", "manifest"}


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (SIZES, "utf-16"),
        (SIZES.replace(",", ";").replace("\n", "\r\n"), "utf-8-sig"),
        (SIZES.replace("1200", '"1,200"') + "\nTotal,2500\n", "utf-8"),
        (SIZES.replace("A,1200", "A,1000\nA,200"), "utf-8"),
        ("County,Scanner,Batch,# of Ballots,Box\nX,1,1,1200,9\nX,2,1,800,9\nX,2,2,500,9\n", "utf-8"),
        ("Jurisdiction,Batch,Ballots\nSummit,1,1200\nAllen,1,800\nAllen,2,500\n", "utf-8"),
        ("TabulatorNum,Batch,Ballots\n1,1,1200\n2,1,800\n2,2,500\n", "utf-8"),
        ('batch, ballots\nA, "1,200"\nB, 800\nC, 500\n', "utf-8"),
        ("Machine,Batch,Ballots,\n1,1,1200,\n2,1,800,\n2,2,500,\n", "utf-8"),
    ],
)
def test_the_checker_reads_plain_manifests_as_the_library_does(cli, files, text, encoding):
    plan, manifest = files(2500, 3, text, encoding)
    assert checker.main([plan, manifest]) == cli("verify", plan, "--manifest", manifest).status == 0


@pytest.mark.parametrize(
    "text",
    [
        "batch,ballots,cards\nA,2500,2600\n",
        "batch,ballots\nA,1250\nAll,1250\nB,0\n",
        "batch,ballots\nA,2.500\n",
        "batch,ballots\nA,2,500\n",
        "batch,ballots\nA,2000\n,500\n",
        "batch,ballots,\nA,2,500\n",
        'batch,ballots,note\nA,2500,"\nB,700,"\n',
        "batch,ballots\nA,1250\nSum box 1,1250\nB,0\n",
        "county,batch,ballots\nBaca,1,2000\nBACA,1,500\n",
        "county,batch,ballots\nBaca,1,2000\n,2,300\n,1,200\n",
        "note,batch,ballots\n,A,1250\nSubtotal,A,1250\n,B,0\n",
        "county,scanner,machine,batch,ballots\nA,1,1,1,2500\n",
        "A,2500\n",
        "",
    ],
)
def test_the_checker_never_guesses_at_a_manifest(files, capsys, text):
    assert checker.main([*files(2500, 1, text)]) == 2
    assert "exactrla verify" in capsys.readouterr().err


@pytest.mark.parametrize("analysis", ["paper", "joint"])
def test_from_python_the_manifest_may_be_a_path(tmp_path, analysis):
    ours, other = tmp_path / "ours.csv", tmp_path / "other.csv"
    ours.write_text("batch,ballots\n1,500\n2,700\n")
    other.write_text("batch,ballots\n1,700\n2,500\n")
    text = exactrla.certificate_text(exactrla.plan(manifest=ours, margin="20%", analysis=analysis))
    assert exactrla.verify(text, ours).claim["manifest"]["ballots"] == 1200
    assert exactrla.verify(text, manifest=str(ours)) and not exactrla.verify(text, other)


def test_with_bounds_and_no_count_the_upper_bound_is_the_size():
    assert checker.read_manifest(b"batch,lo,hi\nA,90,110\n") == {("A",): 110}


def test_columns_can_be_named(cli, files):
    plan, manifest = files(2500, 2, "tray,ballots,cards\nA,900,2000\nB,100,500\n")
    assert checker.main([plan, manifest, "cards", "tray"]) == 0
    assert checker.main([plan, manifest, "ballots", "tray"]) == 1
    assert cli("verify", plan, "--manifest", manifest, "--count-column", "cards").status == 0


def test_a_plan_made_from_a_cvr_is_checked_against_it(cli, files):
    cvr = "batch,imprinted_id,Mayor\n" + "".join(f"{i % 2},{i},Ann\n" for i in range(40))
    for ballots, status in ((40, 0), (30, 1)):
        plan, export = files(ballots, 2, cvr)
        assert cli("verify", plan, "--manifest", export).status == status


def test_both_readers_agree_on_real_manifests(shared_data):
    paths = sorted((shared_data / "manifests").glob("*.csv"))
    assert paths
    for path in paths:
        assert tuple(checker.read_manifest(path.read_bytes()).values()) == exactrla.read_manifest(path).sizes
