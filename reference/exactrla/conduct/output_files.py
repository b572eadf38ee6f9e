"""Write a sheet, a packet or a report without harm to the record, or to anybody's unrecorded work."""

from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path

from exactrla.conduct.record.entries import is_of_a_record
from exactrla.exact.errors import InputError
from exactrla.formats.files import write_whole
from exactrla.formats.sources import FilePath

OPENING = """<!DOCTYPE html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
"""
"""How every packet and every report begins."""


def is_own_page(content: bytes) -> bool:
    """Whether this program wrote the page, and so can write it again."""
    return content.startswith(OPENING.encode())


def check_targets(*paths: FilePath | None) -> None:
    """The files to be written must be different, and outside the record of every audit."""
    targets = [Path(path).resolve() for path in paths if path is not None]
    for target in targets:
        if any(is_of_a_record(place) for place in (target, *target.parents)):
            raise InputError(f"{target} is part of an audit's record; write it somewhere else")
    if len(set(targets)) < len(targets):
        raise InputError("--out and --html name one file; give two")


def write_output(path: Path, content: bytes, is_replaceable: Callable[[bytes], bool]) -> Iterator[str]:
    """Write the file, and give any warning. What it held is first moved aside, unless it is replaceable."""
    if path.is_file() and (old := path.read_bytes()) not in (b"", content) and not is_replaceable(old):
        names = (path.with_name(f"{path.name}.{number}.bak") for number in count(1))
        kept = next(name for name in names if not name.exists())
        write_whole(kept, old)
        yield f"{path} held something that has not been recorded; that is now in {kept}"
    write_whole(path, content)
