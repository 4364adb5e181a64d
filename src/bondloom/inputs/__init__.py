"""Reading and validating what a user puts in a workspace."""
