"""What a plan says of one movement, as figures. The words are in `explain`."""
