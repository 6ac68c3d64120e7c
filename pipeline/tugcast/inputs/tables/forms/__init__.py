"""One reader for each form in which a table is saved. `sheets.read_sheets` chooses among them."""
