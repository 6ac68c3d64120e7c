"""What the commands and the forms of the calculators share: reading files, laying out answers."""
