"""Parquet files and workbook sheets, whose cells have types."""

import re
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from itertools import islice
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from python_calamine import CalamineError, CalamineWorkbook

from fleetsweep.errors import StudyError, did_you_mean, listed
from fleetsweep.files.sources import Source
from fleetsweep.files.table import HEAD_ROWS, Batch, PendingBatch, Row, batch_of, is_blank

_BATCH_ROWS = 2**17


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if value is None or value != value:
        return ""
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, timedelta):
        return "{}:{:02}".format(*divmod(round(value.total_seconds()) // 60, 60))
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    text = str(value)
    # A fourth decimal keeps a number such as 1.234 from looking like thousands.
    return text + "0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text


class ParquetTable:
    """Its column names count as line 0, so that its first row is 1."""

    delimiter: str | None = None

    def __init__(self, source: Source) -> None:
        self.label = source.label
        try:
            self._file = pq.ParquetFile(source.stream, pre_buffer=False, buffer_size=2**20)
            self._names = self._file.schema_arrow.names
            first = next(self._file.iter_batches(HEAD_ROWS), None)
        except (pa.ArrowException, OSError) as error:
            raise self._damaged(error) from None
        cells = zip(*(column.to_pylist() for column in first.columns), strict=True) if first else ()
        self.head = [
            (0, self._names),
            *((line, list(map(cell_text, row))) for line, row in enumerate(cells, 1)),
        ]

    def batches(self, first_line: int, width: int, columns: list[int]) -> Iterator[PendingBatch]:
        names, line = [self._names[column] for column in columns], 1
        try:
            for rows in self._file.iter_batches(_BATCH_ROWS, columns=list(dict.fromkeys(names))):
                yield partial(Batch, [rows[name] for name in names], range(line, line + len(rows)))
                line += len(rows)
        except (pa.ArrowException, OSError) as error:
            raise self._damaged(error) from None

    def _damaged(self, error: Exception) -> StudyError:
        return StudyError(f"{self.label} is not a whole Parquet file ({error}). Download or export it again.")


class SheetTable:
    delimiter: str | None = None

    def __init__(self, label: str, cells: list[list[Any]]) -> None:
        self.label, self._cells = label, cells
        self.head = list(islice((row for row in self._rows(1) if not is_blank(row[1])), HEAD_ROWS))

    def batches(self, first_line: int, width: int, columns: list[int]) -> Iterator[PendingBatch]:
        rows = self._rows(first_line)
        while some := list(islice(rows, _BATCH_ROWS)):
            yield partial(batch_of, some, width, columns)

    def _rows(self, first_line: int) -> Iterator[Row]:
        for line, cells in enumerate(self._cells[first_line - 1 :], first_line):
            yield line, list(map(cell_text, cells))


def sheets(source: Source, chosen: str | None, key: str) -> Iterator[SheetTable]:
    try:
        book = CalamineWorkbook.from_filelike(source.stream)
        if chosen and chosen not in book.sheet_names:
            hint = did_you_mean(chosen, book.sheet_names) or f" It has {listed(book.sheet_names)}."
            raise StudyError(f"{source.label} has no sheet {chosen!r}; mend {key}.sheet.{hint}")
        for name in [chosen] if chosen else book.sheet_names:
            label = f"{source.label}, sheet {name!r}" if len(book.sheet_names) > 1 else source.label
            yield SheetTable(label, book.get_sheet_by_name(name).to_python(skip_empty_area=False))
    except CalamineError as error:
        raise StudyError(f"{source.label} is not a whole workbook ({error}). Save it again as xlsx.") from None
