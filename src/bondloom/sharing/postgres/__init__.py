"""Exports to a PostgreSQL database."""
