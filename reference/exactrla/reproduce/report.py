"""Recomputing all the cells, on every core, and writing them as CSV."""

import csv
import io
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import astuple, fields, replace
from functools import partial
from multiprocessing import get_context

from exactrla.exact.errors import InputError, KindError
from exactrla.exact.numbers import quoted
from exactrla.planning.setting import members
from exactrla.reproduce import prose_cells, table_cells
from exactrla.reproduce.cells import Cell

_PROSE = {"headline": prose_cells.headline_cells, "prose": prose_cells.prose_cells}
TABLES = (*_PROSE, *dict.fromkeys(table for table, _ in table_cells.jobs()))


def _run(tasks: Sequence[Callable[[], list[Cell]]]) -> list[Cell]:
    cells = (cell for task in tasks for cell in task())
    return [
        replace(c, paper=round(c.paper, 4), ours=round(c.ours, 4), sharp=c.sharp and round(c.sharp, 4))
        for c in cells
    ]


def reproduce(
    tables: Collection[str] = TABLES, *, progress: Callable[[int, int], None] | None = None
) -> list[Cell]:
    """The cells of the chosen tables, in order. `progress` is told how many parts are done, out of how many.

    It starts worker processes, so a script that calls it needs the `if __name__ == "__main__":` guard.
    """
    tables = set(map(str, members(tables, "tables")))
    if unknown := tables - set(TABLES):
        raise InputError(f"no table {quoted(min(unknown))}; there are {', '.join(TABLES)}")
    if progress is not None and not callable(progress):
        raise KindError("progress must be a function")
    # Rows of one population and margin share their plans, so one worker takes them all.
    parts: dict[object, list[Callable[[], list[Cell]]]] = defaultdict(list)
    parts |= {name: [task] for name, task in _PROSE.items() if name in tables}
    for table, (row, recompute) in table_cells.jobs():
        if table in tables:
            parts[row["population"], float(row["margin_pct"])].append(partial(recompute, row))
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        futures = [pool.submit(_run, tasks) for tasks in parts.values()]
        try:
            for done, _ in enumerate(as_completed(futures), 1):
                if progress:
                    progress(done, len(futures))
        finally:
            pool.shutdown(cancel_futures=True)
    return sorted(
        (cell for future in futures for cell in future.result()), key=lambda c: TABLES.index(c.table)
    )


def cells_csv(cells: Sequence[Cell]) -> str:
    """The cells as CSV, one to a row."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [[field.name for field in fields(Cell)], *map(astuple, cells)]
    )
    return text.getvalue()
