"""Reading text: identifiers, free text, choices, and yes or no."""

from cartera.ingest.fields import Cells, Field
from cartera.ingest.lookups import distinct_values, lookup_sql
from cartera.ingest.readings import Check, Reading, unreadable, value_map_remedy
from cartera.ingest.vocabulary import choice_words, word_key
from cartera.ingest.wording import EXACT_POINT
from cartera.sql import literal_list
from cartera.tables import Column, Kind

_BLANKS = "\0\ufeff\u200b"


def word_reading(field: Field, column: Column, cells: Cells) -> Reading:
    """A known column of text or booleans."""
    if column.kind is Kind.BOOLEAN:
        return _choice_reading(field, cells, "boolean", ("true", "false"), "BOOLEAN")
    if column.choices:
        return _choice_reading(field, cells, column.name, column.choices, "VARCHAR")
    value = field.value
    checks = [Check(field, f"is_spreadsheet_error({value})", "is a spreadsheet error", "Correct the formula.")]
    if column.name.endswith("_id"):
        rounded = rf"regexp_full_match({value}, '[0-9]([.,][0-9]+)?[eE]\+[0-9]{{2}}')"
        complaint = "is an identifier that a spreadsheet has rounded"
        remedy = "Export it again, with that column as text."
        checks.append(Check(field, f"case when contains({value}, '+') then {rounded} end", complaint, remedy))
    if column.name in cells.rules.key and cells.grid.streamed:
        subtotal = f"regexp_matches({value}, '(?i)total|sum') and not regexp_matches({value}, '[0-9]$')"
        lettered = f"contains({value}, ' ') or {value}[-1] > '9' or {value}[-1] < '0'"
        checks.append(Check(field, f"case when {lettered} then {subtotal} or contains({value}, ' ') end", "is a label"))
    return Reading(field, f"upper({field.text})" if column.name == "currency" else field.text, "VARCHAR", tuple(checks))


def _choice_reading(field: Field, cells: Cells, name: str, choices: tuple[str, ...], sql_type: str) -> Reading:
    exact = f"case when {field.cell} in {literal_list(choices)} then {field.cell}::{sql_type} end"
    words = choice_words(name, choices)
    meant = {
        value.text: choice
        for value in distinct_values(cells, field.cell, exact)
        if (choice := words.get(word_key(value.text.strip(_BLANKS).replace(EXACT_POINT, "."))))
    }
    sql = f"coalesce({exact}, {lookup_sql(cells, field, field.cell, meant, sql_type)})"
    complaint = f"is not {', '.join(choices[:-1])} or {choices[-1]}"
    return Reading(field, sql, sql_type, (unreadable(field, complaint, value_map_remedy(cells, field)),))
