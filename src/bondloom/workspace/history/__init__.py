"""The record of what each build published, which cannot be computed again."""
