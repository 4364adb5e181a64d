"""Finds the term that would make a bond agree with its vendor, by valuing it with others."""
