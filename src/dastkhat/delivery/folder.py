"""A folder that gets one file for each revision of a document."""

import csv
import io
import re
from pathlib import Path

from dastkhat.core.files import atomic
from dastkhat.core.text import spreadsheet_safe
from dastkhat.delivery.target import Down, Target
from dastkhat.forms.csv_layout import CsvLayout
from dastkhat.forms.flat import flat_rows
from dastkhat.review.outbox import Revision
from dastkhat.system.disk import path_from, write_through

_LONGEST_FORM_NAME = 60


class FolderTarget(Target):
    def __init__(self, folder: Path, root: Path, file_format: str) -> None:
        self.folder, self._format = folder.resolve(), file_format
        name = f"{path_from(root, folder)} ({file_format})"
        super().__init__(name, name)

    def send(self, revision: Revision) -> None:
        """A file appears whole, or not at all."""
        data = revision.data
        form = re.sub(r"[^\w-]+", "_", data["form"])[:_LONGEST_FORM_NAME]
        path = self.folder / f"{form}-{data['document_id']}-{data['revision']}.{self._format}"
        columns = {key: str(data[key]) for key in ("document_id", "revision")}
        try:
            with atomic(path) as scratch:
                if self._format == "xlsx":
                    from dastkhat.forms.xlsx import write_xlsx

                    write_xlsx([revision.record], [revision.form], scratch, columns)
                else:
                    text = (
                        _csv(revision, columns) if self._format == "csv" else revision.body + "\n"
                    )
                    scratch.write_bytes(text.encode())
                write_through(scratch)
            write_through(self.folder)
        except OSError as error:
            raise Down(error.strerror or error) from None


def _csv(revision: Revision, columns: dict[str, str]) -> str:
    record, layout = revision.record, CsvLayout.of([revision.form], keep_zeros=False)
    rows = [layout.row(record, flat) for flat in flat_rows(record)]
    writer = csv.writer(text := io.StringIO())
    writer.writerow(map(spreadsheet_safe, [*rows[0], *columns]))
    writer.writerows([*row.values(), *columns.values()] for row in rows)
    return "\N{BYTE ORDER MARK}" + text.getvalue()
