"""A visitor's own scenarios: the upload, how it is read, the editable table and the results."""

from mlqmc.ui.spreadsheet.editor import edited_table
from mlqmc.ui.spreadsheet.meaning import account, interpreted, notes
from mlqmc.ui.spreadsheet.results import downloads, messages, prices_table, totals
from mlqmc.ui.spreadsheet.upload import uploaded

__all__ = [
    "account",
    "downloads",
    "edited_table",
    "interpreted",
    "messages",
    "notes",
    "prices_table",
    "totals",
    "uploaded",
]
