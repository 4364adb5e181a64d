"""What each input table and rulebook is, and its validation."""
