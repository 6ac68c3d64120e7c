"""What users save or type: text files, tables, settings, times and addresses."""
