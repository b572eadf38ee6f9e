"""A synthetic election, honest or attacked: its CVR, coarse manifest and paper ballots. It needs Polars."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import ceil
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from exactrla.conduct.spreadsheet_text import inert
from exactrla.exact.contracts import takes_paths
from exactrla.exact.errors import InputError
from exactrla.exact.numbers import Number, count, quoted, rate
from exactrla.formats.manifest import Manifest, read_manifest
from exactrla.formats.sources import FilePath
from exactrla.planning.setting import DEFAULTS

CONTEST = "Measure"
CVR, COARSE, PAPER = "cvr.csv", "coarse.csv", "paper.csv"
MOST_BALLOTS = 50_000_000

_CHOICES = ("No", "none", "Yes")
"""By lead, from −1."""
_UNDERVOTES = Fraction(1, 50)
_SHORT_BATCHES, _BLANKS, _NO_IMPRINT = Fraction(1, 100), 5, 0
_ROOMY = 200
"""An attack keeps to batches of this size while it can, where one ballot is too little for a coarse count."""

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Simulation:
    """The leads are those of Yes over No. The reported outcome is wrong when `paper_lead` is not positive."""

    batches: int
    rows: int
    paper_ballots: int
    reported_lead: int
    paper_lead: int


class _Ballots:
    """The paper, which begins as a copy of the CVR. A ballot's imprint is made of its `serial`."""

    def __init__(self, sizes: NDArray[np.int64], lead: int, random: np.random.Generator) -> None:
        self.sizes, self.random, total = sizes, random, int(sizes.sum())
        self.batch = np.repeat(np.arange(len(sizes), dtype=np.uint32), sizes)
        self.serial = (np.arange(total) - np.repeat(sizes.cumsum() - sizes, sizes) + 1).astype(np.uint32)
        losses = max(0, (total - lead - int(total * _UNDERVOTES)) // 2)
        self.lead = np.repeat(
            np.array([1, -1, 0], np.int8), [losses + lead, losses, total - 2 * losses - lead]
        )
        random.shuffle(self.lead)

    def frame(self) -> pl.DataFrame:
        return pl.DataFrame(
            {"batch": self.batch.copy(), "serial": self.serial.copy(), "lead": self.lead.copy()}
        )

    @property
    def total_lead(self) -> int:
        return int(self.lead.sum(dtype=np.int64))

    def spread(self, eligible: NDArray[np.bool_], wanted: int) -> Indices:
        """So many of the eligible ballots, evenly over the batches."""
        for pool in (eligible & (self.sizes[self.batch] >= _ROOMY), eligible):
            found = np.flatnonzero(pool)
            if len(found) >= wanted * (1 if pool is eligible else 4):
                return found[np.arange(wanted) * len(found) // max(wanted, 1)]
        raise InputError(
            "this attack cannot overturn so wide a margin in these batches; give a smaller --margin"
        )

    def change(self, remove: Indices, add_to: NDArray[Any], leads: NDArray[Any]) -> None:
        """Take some ballots away, and add some that have new imprints to the batches `add_to`."""
        serials = int(max(self.serial.max(), self.sizes.max())) + 1 + np.arange(len(add_to))
        self.batch = np.append(np.delete(self.batch, remove), add_to).astype(np.uint32)
        self.serial = np.append(np.delete(self.serial, remove), serials).astype(np.uint32)
        self.lead = np.append(np.delete(self.lead, remove), leads).astype(np.int8)

    def misread(self) -> None:
        """Discrepancies at the planner's usual rates."""
        usual: Mapping[str, Any] = DEFAULTS
        reported = self.lead.copy()
        for kind, before, after in (("o1", 1, 0), ("o2", 1, -1), ("u1", -1, 0), ("u2", -1, 1)):
            pool = np.flatnonzero((reported == before) & (self.lead == before))
            errors = self.random.binomial(len(reported), float(rate(usual[f"{kind}_rate"], kind)))
            self.lead[self.random.choice(pool, min(errors, len(pool)), replace=False)] = after

    def miscount(self, share: Fraction) -> None:
        """Each batch is short or over, with even chances, by that share of its size on average."""
        wrong = np.flatnonzero(self.random.random(len(self.batch), np.float32) < float(share))
        is_short = (self.random.random(len(self.sizes)) < 0.5)[self.batch[wrong]]
        self.change(wrong[is_short], self.batch[wrong[~is_short]], self.lead[wrong[~is_short]])


def _spoil(paper: _Ballots, cvr: pl.DataFrame) -> pl.DataFrame:
    """A county's honest faults: short batches, and blank or repeated imprints on paper and in the CVR."""
    random, ends = paper.random, paper.sizes.cumsum()
    inner = np.flatnonzero(paper.batch[1:] == paper.batch[:-1]) + 1
    if len(inner) < _BLANKS + 3:
        raise InputError("--messy needs more ballots, in batches of at least two")
    twin, lost, repeated, *blanks = random.choice(inner, _BLANKS + 3, replace=False)
    serials = paper.serial.copy()
    serials[repeated], serials[lost] = serials[repeated - 1], _NO_IMPRINT
    paper.serial[twin], paper.serial[blanks] = paper.serial[twin - 1], _NO_IMPRINT
    filled = np.flatnonzero(paper.sizes)
    short = random.choice(filled, ceil(len(filled) * _SHORT_BATCHES), replace=False)
    paper.change(ends[short] - 1, paper.batch[:0], paper.lead[:0])
    return cvr.with_columns(serial=serials)


def _flips(paper: _Ballots) -> None:
    paper.lead[paper.spread(paper.lead == 1, paper.total_lead // 2 + 1)] = -1


def _duplicates(paper: _Ballots) -> None:
    losers = np.flatnonzero(paper.lead == -1)
    if not len(losers):
        raise InputError("this attack needs votes for the loser; give a smaller --margin")
    twin = losers[np.minimum(np.searchsorted(losers, np.arange(len(paper.lead))), len(losers) - 1)]
    victims = paper.spread((paper.lead == 1) & (paper.batch[twin] == paper.batch), paper.total_lead // 2 + 1)
    paper.serial[victims], paper.lead[victims] = paper.serial[twin[victims]], -1


def _phantoms(paper: _Ballots) -> None:
    paper.change(paper.spread(paper.lead == 1, paper.total_lead + 1), paper.batch[:0], paper.lead[:0])


def _resizing(paper: _Ballots) -> None:
    moved, shrinks = paper.total_lead // 2 + 1, paper.batch % 2 == 0
    grown = paper.batch[paper.spread(~shrinks, moved)]
    paper.change(paper.spread(shrinks & (paper.lead == 1), moved), grown, np.full(moved, -1))


ATTACKS: dict[str, Callable[[_Ballots], None]] = {
    "flips": _flips,
    "duplicates": _duplicates,
    "phantoms": _phantoms,
    "resizing": _resizing,
}
"""docs/audit.md says what each does. Each leaves No ahead on paper, and the coarse manifest true."""


def _write(path: Path, ballots: pl.DataFrame, names: list[str], choice: str) -> None:
    batch = pl.col("batch")
    imprint = pl.format("C{}-{}", batch + 1, pl.col("serial").cast(pl.String).str.zfill(4))
    ballots.lazy().select(
        pl.lit(pl.Series(names)).gather(batch).alias("batch"),
        pl.when(pl.col("serial") != _NO_IMPRINT).then(imprint).alias("imprinted_id"),
        pl.lit(pl.Series(_CHOICES)).gather(pl.col("lead") + 1).alias(choice),
    ).collect().write_csv(path)


def _batches(ballots: Number | None, manifest: Manifest | FilePath | None, size: Number) -> dict[str, int]:
    if (ballots is None) == (manifest is None):
        raise InputError("give exactly one of --ballots and --manifest")
    if isinstance(manifest, str | PathLike):
        manifest = read_manifest(manifest)
    if manifest is not None:
        count(manifest.ballots, "the manifest's total", most=MOST_BALLOTS)
        return {inert(name): size for name, size in zip(manifest.names, manifest.sizes, strict=True)}
    total, size = (
        count(ballots or 0, "--ballots", least=1, most=MOST_BALLOTS),
        count(size, "--batch-size", least=1),
    )
    return {f"B{first // size + 1}": min(size, total - first) for first in range(0, total, size)}


@takes_paths
def simulate_election(
    directory: FilePath,
    *,
    margin: Number,
    ballots: Number | None = None,
    manifest: Manifest | FilePath | None = None,
    batch_size: Number = 900,
    attack: str | None = None,
    errors: bool = False,
    miscount_rate: Number = 0,
    coarse_noise: Number = 0,
    seed: Number = 0,
    messy: bool = False,
) -> Simulation:
    """Write `cvr.csv`, `coarse.csv` and `paper.csv` in a new directory. The CVR has Yes win `Measure`.

    `errors` adds discrepancies at the planner's usual rates. Each coarse count is the true size, off by at
    most the share `coarse_noise`. `messy` makes 1% of the batches one ballot short, five imprints blank and
    one a duplicate, and gives the CVR one missing and one repeated imprint.
    """
    if attack is not None and attack not in ATTACKS:
        raise InputError(f"--attack: {quoted(attack)} is not one of {', '.join(ATTACKS)}")
    directory, batches = Path(directory), _batches(ballots, manifest, batch_size)
    if directory.exists() and (not directory.is_dir() or any(directory.iterdir())):
        raise InputError(f"{directory} is not an empty directory; give a new one")
    miscount, noise = (
        rate(miscount_rate, "--miscount-rate", zero=True),
        rate(coarse_noise, "--coarse-noise", zero=True),
    )
    random = np.random.default_rng(count(seed, "--seed", most=10**39))
    names, sizes = list(batches), np.array(list(batches.values()), np.int64)
    lead = ceil(rate(margin, "--margin", one=True) * int(sizes.sum()))
    paper = _Ballots(sizes, lead, random)
    cvr = paper.frame()
    if messy:
        cvr = _spoil(paper, cvr)
    if errors:
        paper.misread()
    if miscount:
        paper.miscount(miscount)
    if attack is not None and paper.total_lead > 0:
        ATTACKS[attack](paper)
    true = np.bincount(paper.batch, minlength=len(sizes))
    coarse = true + np.trunc(true * random.uniform(-float(noise), float(noise), len(true))).astype(np.int64)
    directory.mkdir(parents=True, exist_ok=True)
    _write(directory / CVR, cvr, names, CONTEST)
    _write(directory / PAPER, paper.frame().sort("batch", maintain_order=True), names, "choice")
    pl.DataFrame({"batch": names, "ballots": coarse}).write_csv(directory / COARSE)
    return Simulation(len(names), cvr.height, len(paper.lead), lead, paper.total_lead)
