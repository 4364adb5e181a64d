"""A folder for each kind of study, what they share, and the registry that lists them."""
