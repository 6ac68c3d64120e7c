"""What each of a port's lists holds, and the words in which ports write them."""
