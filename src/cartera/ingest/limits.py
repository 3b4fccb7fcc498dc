"""The most that Cartera reads. Each is far above real use, and exists so that a wrong file fails in seconds."""

FILE_BYTES = 50 * 10**9
"""One file, packed or unpacked."""
UNPACKING_RATIO = 250
"""Unpacked over packed size, once past `UNPACKING_ALLOWANCE`. Real exports stay under 50."""
UNPACKING_ALLOWANCE = 200 * 10**6
ARCHIVE_FILES = 10_000
COLUMNS = 2_000
LINE_CHARACTERS = 1_000_000
WORKBOOK_BYTES = 2 * 10**9
"""A workbook, unpacked."""
SHEET_CELLS = 50_000_000
"""The rectangle from a sheet's first cell to its last, which is held in memory."""
