"""From results to PDF, workbook and JSON. Nothing is computed here."""
