from bondloom.pipeline.python_models import python_model

MODEL = python_model(
    "studies.tracking_solutions",
    "One row for each tracking study, and one for each of its bonds if it has a portfolio.",
    study="tracking",
    function="bondloom.studies.tracking.solutions:solve",
    inputs=["studies.tracking_days", "studies.tracking_bonds", "staging.bond_groups"],
    key=["study_id", "bond_id"],
    columns={
        "study_id": ("TEXT", "The study."),
        "bond_id": ("TEXT", "The bond; empty text on the study's own row."),
        "face_after": ("DOUBLE", "The face to hold. The columns below are on the study's row."),
        "status": ("TEXT", "How the search ended."),
        "reason": ("TEXT", "Why it is not optimal."),
        "turnover": ("DOUBLE", "The share of the fund's bonds that is replaced."),
        "cash_added": ("DOUBLE", "The study's value."),
        "cash_left": ("DOUBLE", "The cash after the trades."),
        "binding_constraints": ("TEXT", "The limits that hold the portfolio back."),
        "carbon_limit": ("DOUBLE", "The highest intensity allowed."),
        "objective_before": ("DOUBLE", "The objective with no trades."),
        "objective": ("DOUBLE", "The objective with them."),
        "bound": ("DOUBLE", "The lowest that it could be."),
        "gap": ("DOUBLE", "Their difference, over the objective."),
    },
)
