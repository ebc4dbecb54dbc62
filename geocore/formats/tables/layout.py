"""How delimited text is laid out, judged from its first lines: separator, header, start of data."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import zip_longest

from geocore.core.columns import is_label, usual_role
from geocore.formats.tables import spelling
from geocore.formats.tables.fixed_width import spans_of
from geocore.formats.tables.stated_units import declared_unit, unit_within

SEPARATORS = "\t;|, "
COMMENT = "#/%!>"
SAMPLE = 2**16
_SAMPLE_LINES, _SAMPLE_CELLS = 400, 150
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
# Where one number runs into the next. Without a minus the place is a guess, but the count is right.
_TOUCHING = re.compile(r"(\.\d+)(?=-\d+\.)|(\.\d{3,})(?=\d\.\d)")
# With no header, more columns than this are a grid's rows and no table.
_MOST_UNNAMED = 40
_LONGEST_TITLE = 60


@dataclass(frozen=True)
class Layout:
    """`skip` lines come before the data, whose column `key` most surely holds numbers.

    `notes` are the remarks above the data, and `header` the line of names as it is written.
    `stray_units` is a row of units that fits no columns. The best `merit` among separators wins.
    """

    separator: str
    names: list[str]
    units: list[str]
    skip: int
    key: int
    header: str
    notes: list[str]
    stray_units: str = ""
    merit: tuple[float, ...] = ()


@dataclass(frozen=True)
class _Row:
    first_line: int
    next_line: int
    cells: list[str]

    @cached_property
    def figures(self) -> set[int]:
        return {place for place, cell in enumerate(self.cells) if spelling.is_figure(cell)}

    @property
    def numbers(self) -> int:
        """A wrong separator can make angles, as commas do of `1,5 2,5`, so they do not count."""
        return sum(spelling.number(self.cells[place]) is not None for place in self.figures)

    @cached_property
    def filled(self) -> int:
        return last_filled(self.cells)

    @property
    def is_comment(self) -> bool:
        return self.cells[0].startswith(tuple(COMMENT))

    @property
    def is_rule(self) -> bool:
        return not "".join(self.cells).strip("-=_+*: " + COMMENT)

    @property
    def is_units(self) -> bool:
        return is_unit_row(self.cells)


def is_unit_row(cells: list[str]) -> bool:
    """Whether most of a row's cells are units, or stand in brackets as units do."""
    filled = [bare for cell in cells if (bare := cell.strip("- " + COMMENT))]
    # A datum, such as WGS84, tells neither way.
    filled = [cell for cell in filled if declared_unit(cell)]
    units = sum(bool(unit_within(cell)) or cell[0] in "([" for cell in filled)
    return 2 * units > len(filled)


def units_under(header: str, names: list[str], line: str, numeric: set[int]) -> list[str] | None:
    """The unit of each column from a line of them between spaces, or None if they do not match.

    Columns without a unit leave a gap, so the units are matched by their places, or else to the
    `numeric` columns.
    """
    found = list(re.finditer(r"[(\[][^()\[\]]*[)\]]|[^\s,;]+", _uncommented(line).expandtabs()))
    if len(found) == len(names):
        return [unit[0] for unit in found]
    spans = spans_of(header.expandtabs(), names)
    under = [
        [n for n, (start, end) in enumerate(spans) if start < unit.end() and unit.start() < end]
        for unit in found
    ]
    places = [each[0] for each in under if len(each) == 1]
    if len({*places}) < len(found) or "  " not in line.expandtabs():
        measured = [n for n, name in enumerate(names) if n in numeric and not is_label(name)]
        places = next((each for each in (measured, sorted(numeric)) if len(each) == len(found)), [])
    units = {place: unit[0] for place, unit in zip(places, found, strict=False)}
    return [units.get(place, "") for place in range(len(names))] if units else None


def _uncommented(line: str) -> str:
    return re.sub(rf"^[\s{COMMENT}]+", lambda marks: re.sub(r"\S", " ", marks[0]), line)


@lru_cache(maxsize=1)  # A file is recognised, and then read.
def find_layout(text: str, separators: str = SEPARATORS) -> Layout | None:
    """The layout of a table that begins so, or None if it is prose or anything else."""
    lines = text[:SAMPLE].split("\n")
    if len(text) >= SAMPLE - 4096 and len(lines) > 2:
        lines.pop()  # It may be cut.
    lines = lines[:_SAMPLE_LINES]
    sample = "\n".join(lines)
    if len(_CONTROL.findall(sample)) > len(sample) // 200:
        return None
    present = [mark for mark in separators if mark in sample or (mark == " " and "\t" in sample)]
    layouts = [layout for separator in present if (layout := _layout(lines, separator))]
    return max(layouts, key=lambda layout: layout.merit, default=None)


def cells_of(line: str, separator: str) -> list[str]:
    """One line's cells."""
    rows = _rows([line], separator)
    return rows[0].cells if rows else []


def _rows(lines: list[str], separator: str) -> list[_Row]:
    if separator == " ":
        lines = [_TOUCHING.sub(r"\1\2 ", line.replace("\t", " ").strip()) for line in lines]
    # A line's own quotes must pair up before it may run on to the next.
    if sum(line.count('"') for line in lines[:20]) == 1:
        lines = [line.replace('"', "") for line in lines[:20]] + lines[20:]
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    rows, line, figures = [], 0, 0
    for cells in reader:
        if any(cells := [cell.strip() for cell in cells]):
            rows.append(_Row(line, reader.line_num, cells))
            figures += 0 if rows[-1].is_comment else len(rows[-1].figures)
            if figures > _SAMPLE_CELLS and len(rows) > 30:
                break
        line = reader.line_num
    return rows


def _layout(lines: list[str], separator: str) -> Layout | None:
    rows = _rows(lines, separator)
    data = _numbered(rows)
    if not data:
        return _header_alone(rows, separator)
    # The later rows are surely past any title.
    typical = data[len(data) // 2 :]
    tally = Counter(place for row in typical for place in row.figures)
    numeric = {place for place, count in tally.items() if 2 * count >= len(typical)}
    widths = Counter(len(row.cells) if separator == " " else row.filled for row in typical)
    width = widths.most_common(1)[0][0]
    first = next((row for row in data if _is_data(row, numeric)), None)
    if first is None:
        return None
    above = rows[: rows.index(first)]
    header, unit_row, start = _header(above, first, width, lines, separator)
    body = [row for row in rows if row.first_line >= start and (not row.is_comment or row in data)]
    names = _names(header, width, lines, separator) if header else _unnamed(body)
    sound = [row for row in body if _fits(row, names, numeric, separator)]
    share = len(sound) / len(body)
    if header and not _is_table(names, numeric, body, share, separator):
        return None
    if not header and not _is_bare_table(names, numeric, above, share):
        return None
    titles = lines[: header.first_line if header else start]
    titles += [lines[row.first_line] for row in above if header and row.first_line >= start]
    notes = [note for line in titles if (note := line.strip(f'{COMMENT}{SEPARATORS}"'))]
    numbers = sum(row.numbers for row in sound if len(row.cells) >= last_filled(names))
    merit = (share > 0.5, header is not None, numbers / len(body))
    key = tally.most_common(1)[0][0]
    written = lines[header.first_line] if header else ""
    units: list[str] | None = unit_row.cells if unit_row else []
    unit_line = lines[unit_row.first_line] if unit_row else ""
    if unit_row and separator == " ":
        units = units_under(written, names, unit_line, numeric)
    stray = unit_line if units is None else ""
    return Layout(separator, names, units or [], start, key, written, notes, stray, merit)


def _numbered(rows: list[_Row]) -> list[_Row]:
    """The rows with numbers that could be data: those below the usual names, if any has them."""
    data = [row for row in rows if row.figures and len(row.cells) > 1]
    data = [row for row in data if not row.is_comment] or data
    titles = [row for row in rows[:_LONGEST_TITLE] if not row.is_comment]
    named = max(titles, key=lambda row: usual_count(row.cells), default=None)
    if named is None or usual_count(named.cells) < 2:
        return data
    return [row for row in data if row.first_line > named.first_line] or data


def usual_count(names: list[str]) -> int:
    """How many roles these headings name. N and E are as often the sides of an angle."""
    wordy = (name for name in names if name not in ("N", "E") and not name[:1].isdigit())
    return len(set(map(usual_role, wordy)) - {None})


def last_filled(cells: list[str]) -> int:
    """The count of cells up to the last that is not empty."""
    return max((place for place, cell in enumerate(cells, 1) if cell), default=0)


def _is_data(row: _Row, numeric: set[int]) -> bool:
    """Whether it has numbers where the data has, unlike a title's `Density, 2.67`."""
    nulls = {place for place, cell in enumerate(row.cells) if cell and spelling.is_null(cell)}
    return bool(row.figures & numeric) and 2 * len((row.figures | nulls) & numeric) > len(numeric)


def _header(
    above: list[_Row], first: _Row, width: int, lines: list[str], separator: str
) -> tuple[_Row | None, _Row | None, int]:
    """The row that names the columns, the row of units beneath it, and the line after those."""

    def merit(row: _Row) -> tuple[int, int, bool, int]:
        names = _names(row, width, lines, separator)
        usual = usual_count(names)
        full = len(names) == width if separator == " " else len(names) >= width
        named = 2 * (sum(map(bool, names)) - len(row.figures)) > width
        return 2 * (full and named) + (usual > 1), usual, not row.is_units, row.first_line

    header = max((row for row in above if not row.is_rule), key=merit, default=None)
    if header is None or not merit(header)[0]:
        return None, None, first.first_line
    place = above.index(header)
    units, start = None, header.next_line
    for row in above[place + 1 :]:
        if row.is_units or (separator != " " and _could_be_units(row, header)):
            units = units or row
        elif separator != " " and (merged := _merged(header, row)):
            header = merged
        elif not row.is_rule:
            break
        start = row.next_line
    before = above[place - 1]
    if place and separator != " " and before.is_units and len(before.cells) == len(header.cells):
        units = units or before
    return header, units, start


def _could_be_units(row: _Row, header: _Row) -> bool:
    """Whether a row under the header has no numbers, and a unit under a column with a role."""
    pairs = zip(header.cells, row.cells, strict=False)
    has_unit = any(usual_role(name) and unit_within(cell) for name, cell in pairs)
    return has_unit and not row.figures and len(row.cells) >= header.filled


def _merged(header: _Row, row: _Row) -> _Row | None:
    """The header with a row that carries on its names, if those then name more roles."""
    cells = [" ".join(pair).strip() for pair in zip_longest(header.cells, row.cells, fillvalue="")]
    if row.figures or usual_count(cells) <= usual_count(header.cells):
        return None
    return _Row(header.first_line, row.next_line, cells)


def _names(header: _Row, width: int, lines: list[str], separator: str) -> list[str]:
    first = header.cells[0]
    bare = first.lstrip(COMMENT + " ")
    if separator != " ":
        return [bare or first, *header.cells[1:]]
    names = spaced_names([bare, *header.cells[1:]])
    aligned = re.split(r"\t+|  +", lines[header.first_line].strip(COMMENT + " \t"))
    return aligned if len(aligned) == width != len(names) else names


def spaced_names(words: list[str]) -> list[str]:
    """The names in a header between spaces, where words in brackets belong to the name before."""
    names: list[str] = []
    for word in filter(None, words):
        if names and (word[0] in "([" or re.search(r"[(\[][^)\]]*$", names[-1])):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names


def _unnamed(body: list[_Row]) -> list[str]:
    width = max(row.filled for row in body[len(body) // 2 :])
    return ["x", "y", "z"] if width == 3 and len(body[-1].figures) == 3 else [""] * width


def _fits(row: _Row, names: list[str], numeric: set[int], separator: str) -> bool:
    right_width = row.filled == len(names) if separator == " " else row.filled <= len(names)
    return right_width and bool(row.figures & numeric)


def _is_bare_table(names: list[str], numeric: set[int], above: list[_Row], sound: float) -> bool:
    """Whether rows with no header are a table, and not the body of some grid."""
    titles = [row for row in above if not row.is_comment]
    if len(titles) > 3 or any(len(row.figures) == row.filled for row in titles):
        return False
    mostly_numbers = len(numeric) > 1 and 3 * len(numeric) >= 2 * len(names)
    return mostly_numbers and len(names) <= _MOST_UNNAMED and sound >= 0.9


def _is_table(
    names: list[str], numeric: set[int], body: list[_Row], sound: float, separator: str
) -> bool:
    """Whether rows under a header are a table, and not prose or a program."""
    if separator == " " and any(name.endswith(",") for name in names):
        return False
    numbered = sum(_is_data(row, numeric) for row in body) / len(body)
    if (
        usual_count(names) > 1
        and len(numeric) > 1
        and numbered >= 0.5
        and 4 * len(numeric) >= len(names)
    ):
        return True  # Reading it will say what is wrong with the rest.
    if separator == " ":
        return len(numeric) > 1 and 2 * len(numeric) >= len(names) and sound >= 0.8
    return sound >= 0.8 and len(body) > 1 and all(len(name.split()) < 8 for name in names)


def _header_alone(rows: list[_Row], separator: str) -> Layout | None:
    names = rows[-1].cells if 0 < len(rows) < 3 else []
    if 2 * sum(usual_role(name) is not None for name in names) <= max(2, len(names)):
        return None
    return Layout(separator, names, [], rows[-1].next_line, 0, separator.join(names), [])
