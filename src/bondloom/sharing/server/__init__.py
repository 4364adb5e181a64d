"""A PostgreSQL of bondloom's own, which follows the warehouse."""
