"""What each movement gets: named tugs, a status, windows and ways out."""
