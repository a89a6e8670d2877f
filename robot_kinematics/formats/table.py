"""Tables of numbers as people save them: any delimiter, decimal commas, a title, blank rows."""

import csv
import io
import re
import warnings
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from robot_kinematics.errors import InputError, shorten, suggest
from robot_kinematics.formats.entry import normal_key
from robot_kinematics.formats.files import MEGABYTE, PathLike, read_text, replacing
from robot_kinematics.geometry import Array

MAX_BYTES = 2048 * MEGABYTE
MAX_LINE = 100_000
_MOST_TITLE_LINES = 50
_BLOCK = MEGABYTE
_ROWS_WRITTEN_AT_ONCE = 8192
_DELIMITERS = (",", ";", "\t", "|", " ")
_BLANKS = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-"}
# A spreadsheet's #N/A or #DIV/0! is a cell, and no comment.
_COMMENT = re.compile(r"\s*#(?!N/A|[A-Z/0]+[!?])")
_UNIT = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|[+-]?inf(inity)?", re.ASCII)


class Table(NamedTuple):
    """By name: each column, with NaN for a blank, and the unit that its header gives."""

    columns: dict[str, Array]
    units: dict[str, str]
    lines: Array


class _Layout(NamedTuple):
    source: str
    delimiter: str
    width: int
    picks: dict[str, int]


def read_table(path: PathLike, required: Sequence[str], optional: Sequence[str] = ()) -> Table:
    """The named columns of a CSV file. Others may hold anything."""
    text = read_text(path, MAX_BYTES)
    line, offset, delimiter, cells = _find_header(text, str(path), required)
    picks, units = _pick(cells, required, optional, f"{path}, line {line}")
    layout = _Layout(str(path), delimiter, len(cells), picks)
    parts = [_parse(block, first, layout) for first, block in _blocks(text, offset, line, path)]
    del text
    if not sum(len(lines) for _, lines in parts):
        raise InputError(f"{path}, line {line}: there are no rows below the header. Add some.")
    values, lines = (np.concatenate(each) for each in zip(*parts, strict=True))
    return Table(dict(zip(picks, values.T, strict=True)), units, lines)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    if '"' not in line:
        return line.split(delimiter)
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _name_and_unit(cell: str) -> tuple[str, str]:
    cell = cell.replace("\xa0", " ").strip().strip("'\u200b").lstrip("#% ")
    match = _UNIT.fullmatch(cell[:500])
    return (match[1], match[2].strip().lower()) if match else (cell, "")


def _find_header(
    text: str, source: str, required: Sequence[str]
) -> tuple[int, int, str, list[str]]:
    """The line, among the first, that names most of the required columns."""
    wanted = {normal_key(name) for name in required}
    best: tuple[tuple[int, int], int, int, str, list[str]] = ((0, 0), 1, 0, ",", [])
    offset = 0
    for number, line in enumerate(text[:MAX_LINE].split("\n")[:_MOST_TITLE_LINES], 1):
        offset += len(line) + 1
        for delimiter in _DELIMITERS:
            cells = _split(line, delimiter)
            known = wanted & {normal_key(_name_and_unit(cell)[0]) for cell in cells}
            score = (len(known), delimiter != " ")
            if known and score >= best[0] and (score > best[0] or number > best[1]):
                best = (score, number, offset, delimiter, cells)
    if not best[-1]:
        raise InputError(f"{source}, line 1: no header. Start with the line: {','.join(required)}")
    return best[1:]


def _pick(
    cells: list[str], required: Sequence[str], optional: Sequence[str], place: str
) -> tuple[dict[str, int], dict[str, str]]:
    names, units = zip(*map(_name_and_unit, cells), strict=True)
    picks, found_units = {}, {}
    for name in (*required, *optional):
        exact = [index for index, cell in enumerate(cells) if cell.strip() == name]
        alike = exact or [i for i, each in enumerate(names) if normal_key(each) == normal_key(name)]
        if len(alike) > 1:
            raise InputError(f"{place}: the column '{name}' is given twice. Keep one.")
        if alike:
            picks[name], found_units[name] = alike[0], "" if exact else units[alike[0]]
        elif name in required:
            others = [each for each in names if each and each not in (*required, *optional)]
            nearest = suggest(name, others)
            hint = f" {nearest}" if nearest.startswith("Did") else ""
            raise InputError(f"{place}: the column '{name}' is missing. Add or rename one.{hint}")
    return picks, found_units


def _blocks(text: str, offset: int, line: int, path: PathLike) -> Iterator[tuple[int, str]]:
    """Whole lines, about a megabyte at a time, each with the number of its first."""
    while offset < len(text):
        end = text.find("\n", offset + _BLOCK)
        block = text[offset : end if end >= 0 else len(text)]
        if len(block) > _BLOCK + MAX_LINE:
            number = line + 1 + block.count("\n")
            raise InputError(f"{path}, line {number}: over {MAX_LINE} characters. Split the line.")
        yield line + 1, block.removesuffix("\n")
        line, offset = line + block.count("\n") + 1, offset + len(block) + 1


def _parse(block: str, first: int, layout: _Layout) -> tuple[Array, Array]:
    """Plain numbers go through NumPy's reader; any other block is read cell by cell."""
    count, delimiter = block.count("\n") + 1, layout.delimiter
    plain = block if delimiter == "," else block.replace(",", ".")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            values = np.loadtxt(
                io.StringIO(plain), delimiter=delimiter.strip(" ") or None, comments=None, ndmin=2
            )
        if values.shape == (count, layout.width):
            return values[:, list(layout.picks.values())], np.arange(first, first + count)
    except ValueError:
        pass
    rows, lines = [], []
    for number, line in enumerate(block.split("\n"), first):
        if (row := _parse_line(line, number, layout)) is not None:
            rows.append(row)
            lines.append(number)
    return np.array(rows).reshape(-1, len(layout.picks)), np.array(lines, int)


def _parse_line(line: str, number: int, layout: _Layout) -> list[float] | None:
    place = f"{layout.source}, line {number}"
    if len(line) > MAX_LINE:
        raise InputError(f"{place}: over {MAX_LINE} characters. Split the line.")
    if _COMMENT.match(line) or not line.strip(f' \t\xa0"{layout.delimiter}'):
        return None
    cells = _split(line, layout.delimiter)
    if any(cell.strip() for cell in cells[layout.width :]):
        raise InputError(
            f"{place}: {len(cells)} values under {layout.width} headings. "
            "If a decimal comma split a number, save the file with points or with semicolons."
        )
    row = []
    for name, index in layout.picks.items():
        cell = cells[index] if index < len(cells) else ""
        text = cell.strip().lower().replace(",", ".").replace("\u2212", "-")
        if text in _BLANKS:
            text = "nan"
        elif not _NUMBER.fullmatch(text):
            raise InputError(f"{place}: '{name}' is {shorten(cell)}. Give a number, such as 0.25.")
        row.append(float(text))
    return row


def write_table(
    path: PathLike,
    header: str,
    row_format: str,
    columns: Sequence[Array],
    tail: Array | None = None,
) -> None:
    """Write atomically. Each of `columns` is (rows,) or (rows, n).

    `tail` holds more columns, which are written to ten digits, five times as fast as by a format.
    """
    with replacing(path) as draft, draft.open("w") as file:
        file.write(header + "\n" if header else "")
        for first in range(0, len(columns[0]), _ROWS_WRITTEN_AT_ONCE):
            rows = slice(first, first + _ROWS_WRITTEN_AT_ONCE)
            block = np.column_stack([column[rows] for column in columns])
            ends = [""] * len(block) if tail is None else _scientific(tail[rows])
            template = row_format + f"\n{row_format}".join(ends) + "\n"
            file.write(template % tuple(block.ravel().tolist()))


def _scientific(values: Array) -> list[str]:
    """Each row as ",d.ddddddddde+dd" for each of its values."""
    sizes = abs(values)
    if not (sizes < 1e90).all():
        return ["".join(f",{value:.9e}" for value in row) for row in values.tolist()]
    exponents = np.floor(np.log10(np.where(sizes > 1e-90, sizes, 1.0) * (1 + 1e-10))).astype(int)
    digits = np.minimum(np.rint(sizes * 10.0 ** (9 - exponents)).astype(np.int64), 10**10 - 1)
    text = np.empty((*values.shape, 18), np.uint8)
    text[:] = np.frombuffer(b",-0.000000000e+00\0", np.uint8)
    for place in (12, 11, 10, 9, 8, 7, 6, 5, 4, 2):
        text[..., place] += (digits - (digits := digits // 10) * 10).astype(np.uint8)
    text[..., 1] *= values < 0
    text[..., 14][exponents < 0] = ord("-")
    text[..., 15], text[..., 16] = ord("0") + abs(exponents) // 10, ord("0") + abs(exponents) % 10
    text[:, -1, 17] = ord("\n")
    return text.tobytes().replace(b"\0", b"").decode().splitlines()
