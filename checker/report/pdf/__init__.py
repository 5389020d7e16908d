"""The report: results through the templates to HTML, and from there to PDF."""
