"""Puts the published tables where BI tools read them: PostgreSQL, Parquet or Excel."""

from bondloom.sharing.outcome import Exported, ExportError
from bondloom.sharing.refresh import refresh_targets

__all__ = ["ExportError", "Exported", "refresh_targets"]
