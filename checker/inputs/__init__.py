"""From a workbook or CSV files to `model` objects, with errors that name their cell."""
