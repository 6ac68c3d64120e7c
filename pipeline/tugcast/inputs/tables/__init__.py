"""Lists as people save them: CSV, TSV, XLSX and port-call feeds. See docs/lists.md."""
