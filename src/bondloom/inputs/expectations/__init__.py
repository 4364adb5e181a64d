"""The checks on each row, which Great Expectations runs."""
