from bondloom.pipeline.python_models import python_model

MODEL = python_model(
    "studies.green_tree",
    "One row for each node of a green study's regression trees of volatility.",
    study="green",
    function="bondloom.studies.green.tree:grow_trees",
    inputs=["studies.green_cross_section"],
    published=True,
    key=["study_id", "model", "node"],
    columns={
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
    },
)
