"""A study as a report, a workbook and rule-set files."""
