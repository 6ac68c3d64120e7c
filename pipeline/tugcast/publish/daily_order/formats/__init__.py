"""The daily order as PDF, XLSX and HTML."""
