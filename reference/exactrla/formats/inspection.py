"""Read a file whose kind is not known: a manifest or a CVR export."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from exactrla.exact.contracts import takes_paths
from exactrla.exact.errors import InputError
from exactrla.formats.bundles import Folder
from exactrla.formats.cvr.detection import record_format
from exactrla.formats.cvr.layouts import is_cvr_header
from exactrla.formats.cvr.reader import BallotsFiles, cvr_in, opened
from exactrla.formats.kinds import holds_cards
from exactrla.formats.manifest import Manifest, header_scorer, manifest_in
from exactrla.formats.sources import FilePath
from exactrla.formats.tables import headings_given, read_table

if TYPE_CHECKING:
    from exactrla.formats.cvr.export import CvrExport

_EXPECTED = (
    "the columns of a manifest (such as batch,ballots) or of a CVR export (such as batch,imprinted_id)"
)
_ABOVE_ANY_MANIFEST = 10


@takes_paths
def inspect_file(
    path: FilePath,
    contests: Sequence[str] = (),
    *,
    ballots_file: BallotsFiles = None,
    count_column: str | None = None,
    batch_columns: Sequence[str] | None = None,
    sheet: str | None = None,
) -> "Manifest | CvrExport":
    """Detect the kind of file, and read it as `read_manifest` or `read_cvr` would."""
    source = opened(path)
    if isinstance(source, Folder) or record_format(source):
        return cvr_in(source, contests, ballots_file)
    batch_columns = headings_given(batch_columns, "batch_columns")
    as_manifest = header_scorer(count_column, batch_columns)

    def score(cells: list[str]) -> int:
        return _ABOVE_ANY_MANIFEST if is_cvr_header(cells) else as_manifest(cells)

    table = read_table(source, score, _EXPECTED, sheet=sheet, option="--sheet")
    if holds_cards(table, count_is_named=count_column is not None):
        return cvr_in(table, contests, ballots_file)
    if contests or ballots_file:
        raise InputError(
            f"{table.where(table.header_line)}: --contest, --results and --ballots-file are for a CVR "
            "export, which has a row for each card and a column imprinted_id, CvrNumber or Cast Vote Record"
        )
    return manifest_in(table, count_column, batch_columns, bounds=True)
