from typing import Any

from sqlmesh import ExecutionContext, model

from bondloom.pipeline.python_models import as_result, declare, fetch, fetch_studies

INPUTS = ["studies.green_cross_section"]
COLUMNS = {
    "study_id": ("TEXT", "The study."),
    "model": ("TEXT", "base for all bonds, or a currency."),
    "node": ("INT", "The node; 0 is the root."),
    "status": ("TEXT", "ok or skipped."),
    "reason": ("TEXT", "Why there is no tree."),
    "parent": ("INT", "The node that it splits from."),
    "depth": ("INT", "The splits above it."),
    "is_leaf": ("BOOLEAN", "Whether it is split no further."),
    "rule": ("TEXT", "Its bonds, in words."),
    "bonds": ("INT", "Their number."),
    "volatility_pct": ("DOUBLE", "Their mean volatility, per cent."),
}


@model(
    "studies.green_tree",
    description="One row for each node of a green study's regression trees of volatility.",
    tags=["published"],
    depends_on=["raw.studies", *INPUTS],
    **declare(["study_id", "model", "node"], COLUMNS),
)
def execute(context: ExecutionContext, **kwargs: Any) -> Any:
    from bondloom.studies.green_tree import grow_trees

    context.var("code_hash")  # Ties this model's fingerprint to the library's code.
    studies = fetch_studies(context, "green")
    yield as_result(grow_trees(studies, *(fetch(context, name) for name in INPUTS)), COLUMNS)
