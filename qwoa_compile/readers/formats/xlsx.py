"""An Excel workbook. `Source` turns its sheet into text, which is read as any other table."""

from qwoa_compile.readers.formats.csv import read

__all__ = ["read"]
