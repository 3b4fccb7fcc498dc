"""The rows under a header: data, blank and ruled lines, and what exports add at the foot."""

import re
from collections import deque
from collections.abc import Collection, Iterable, Iterator
from enum import Enum, auto

from cartera.errors import CarteraError
from cartera.ingest.heading import BLANKS, Heading, Row, filled
from cartera.ingest.rules import Rules
from cartera.ingest.vocabulary import CURRENCY, UNIT
from cartera.ingest.wording import EXACT_POINT, counted, quoted

_TOTAL = re.compile(r"(?i)\W*(?:(?:gran|grand|sub)[ -]?)?(?:total(?:es|s)?|sumas?|sum)(?P<more>(?:[\s:(*].*)?)", re.S)
_PLAIN_ENDING = re.compile(r"(?i)\W*(?:general(?:es)?)?\W*")
_COUNT = re.compile(r"(?i)(\d[\d.,]*) (?:rows?|records?|accounts?|filas?|registros?|cuentas?)\b")
_AMOUNT = re.compile(rf"(?:{CURRENCY}|[-+−()\d.,'%\s{EXACT_POINT}]|(?<=\d)[eE])+")
_RULE = re.compile(r"[-=_+*\s]+|```\w*")
_UNIT = re.compile(rf"{UNIT}|[(\[][^\d]*[)\]]|-+")
_LONGEST_FOOT = 20


class Role(Enum):
    """What a row is."""

    DATA = auto()
    FILLER = auto()
    TOTALS = auto()
    REMARK = auto()


class Body:
    """Sorts a table's rows. Once `data` is exhausted, `totals` and `notes` hold what else was there."""

    def __init__(self, name: str, heading: Heading, keys: Collection[int], rules: Rules, *, unit: str) -> None:
        self.totals: Row | None = None
        self.notes: list[str] = []
        self._name, self._unit, self._keys, self._rules = name, unit, keys, rules
        self._header = list(heading.cells)
        self._width = len(heading.names)
        # A sheet has no separators to count. In text, a count that varies means that values have slipped a column.
        self._delimited = unit == "line"
        self._fields: int | None = None

    def role(self, cells: list[str]) -> Role:
        """What a row is, judged on its own."""
        values = filled(cells)
        if not values or cells == self._header or all(_RULE.fullmatch(value) for value in values):
            return Role.FILLER
        keys = [cells[at].strip(BLANKS) if at < len(cells) else "" for at in self._keys]
        if label := _TOTAL.fullmatch(values[0]):
            only_amounts = all(_AMOUNT.fullmatch(value) for value in values[1:])
            plain = only_amounts and _PLAIN_ENDING.fullmatch(label["more"])
            # A firm may be called Total Energía, so a longer label counts only where no key vouches for the row.
            if (values[0] in keys or not all(keys)) if keys else plain:
                return Role.TOTALS
        elif keys and not any(keys) and len(cells) > 1 and all(_AMOUNT.fullmatch(value) for value in values):
            return Role.TOTALS if self._rules.source == "snapshots" and "-" not in values[0][1:-1] else Role.DATA
        return Role.REMARK if len(values) == 1 and self._width > 1 else Role.DATA

    def data(self, rows: Iterable[Row]) -> Iterator[list[object]]:
        """Each data row as its line, what is wrong with its shape if anything, and a cell for each column."""
        foot: list[tuple[Role, Row]] = []
        count = 0
        for line, cells in _without_last(rows, self._rules.settings.skip_footer):
            if count and not foot and self._is_plainly_data(cells):
                count += 1
                yield [line, "", *cells]
                continue
            role = self.role(cells)
            if role is Role.FILLER:
                continue
            if not count and not foot and all(_UNIT.fullmatch(value) for value in filled(cells)):
                self.notes.append(f"{self._place(line)}: left out, as a row of units.")
                continue
            foot.append((role, (line, cells)))
            if role is Role.DATA or len(foot) > _LONGEST_FOOT:
                count += len(foot)
                yield from (self._shaped(row, held) for held, row in foot)
                foot.clear()
        yield from self._read_foot(foot, count)

    def _is_plainly_data(self, cells: list[str]) -> bool:
        """A quick test that passes most rows, and leaves the rest to `role`."""
        return (
            len(cells) == self._fields == self._width
            and cells[0][-1:].isdigit()
            and not cells[0][:1].isspace()
            and " " not in cells[0]
            and all(cells[at] for at in self._keys)
            and cells != self._header
        )

    def _read_foot(self, foot: list[tuple[Role, Row]], count: int) -> Iterator[list[object]]:
        last_totals = max((row[0] for role, row in foot if role is Role.TOTALS), default=None)
        for role, (line, cells) in foot:
            text = filled(cells)[0]
            stated = _COUNT.search(text)
            if line == last_totals:
                self.totals = (line, cells)
            elif role is Role.REMARK and (stated or (last_totals and line > last_totals)):
                self.notes.append(f"{self._place(line)}: left out, as a remark under the table: {quoted(text)}.")
            else:
                count += 1
                yield self._shaped((line, cells), role, at_foot=True)
                continue
            if stated and int(re.sub(r"\D", "", stated[1])) != count:
                raise CarteraError(
                    f"{self._place(line)} says {quoted(text)}, but the table has {counted(count, 'row')}. "
                    "Export the file again."
                )

    def _shaped(self, row: Row, role: Role, *, at_foot: bool = False) -> list[object]:
        line, cells = row
        flaw = ""
        if role is Role.TOTALS and self._keys and _TOTAL.fullmatch(filled(cells)[0]):
            flaw = "the row is a subtotal. Remove it: only one totals row, at the foot, is allowed"
        elif self._is_misshapen(cells):
            flaw = f"the row has {counted(len(cells), 'field')}, and the header has {self._width}. "
            if len(cells) > self._width:
                flaw += "Put quotes around any value that holds the separator, and give every column a name"
            elif at_foot:
                flaw += f"Was the file cut short? If this is a remark: {self._rules.how_to_set('skip_footer')}"
            else:
                flaw += "Restore the missing ones, and put quotes around any value that holds a line break"
        spilled = ", ".join(cells[self._width - 1 :]) if flaw else None
        cells = (cells + [""] * self._width)[: self._width]
        return [line, flaw, *cells[:-1], cells[-1] if spilled is None else spilled]

    def _is_misshapen(self, cells: list[str]) -> bool:
        if filled(cells[self._width :]):
            return True
        if self._fields is None and len(cells) >= self._width:
            self._fields = len(cells)
        allowed = (self._width, len(self._header), self._fields)
        return self._delimited and len(cells) not in allowed

    def _place(self, line: int) -> str:
        return f"{self._name}, {self._unit} {line:,}"


def _without_last(rows: Iterable[Row], count: int) -> Iterator[Row]:
    if not count:
        yield from rows
        return
    held: deque[Row] = deque()
    for row in rows:
        if filled(row[1]):
            held.append(row)
            if len(held) > count:
                yield held.popleft()
