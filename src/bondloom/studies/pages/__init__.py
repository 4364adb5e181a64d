"""What a study's page is made of. The report builds its other pages from the same blocks."""
