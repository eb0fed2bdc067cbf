"""Tables as CSV, in which a user's text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A spreadsheet runs text that starts like a formula, so that gets an apostrophe."""
    output = io.StringIO()
    writer = csv.writer(output)
    for row in (header, *rows):
        writer.writerow(
            f"'{c}" if isinstance(c, str) and re.match(r"\s*[-+=@]", c) else c for c in row
        )
    return output.getvalue()
