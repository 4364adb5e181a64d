"""The type of what a study gives its Python model."""

from typing import Any

Row = dict[str, Any]
