from bondloom.pipeline.python_models import python_model

MODEL = python_model(
    "studies.tracking_exposures",
    "One row for each tracking study and measure of risk or carbon: the index's and the fund's.",
    study="tracking",
    published=True,
    function="bondloom.studies.tracking.exposures:exposures",
    inputs=["studies.tracking_bonds", "studies.tracking_solutions", "staging.bond_groups"],
    key=["study_id", "measure"],
    columns={
        "study_id": ("TEXT", "The study."),
        "measure": (
            "TEXT",
            "Such as modified_duration, yield_pct, key_rate_0_5 to key_rate_30, dts, "
            "carbon_intensity, or for a group weight/COLUMN/VALUE and dts/COLUMN/VALUE.",
        ),
        "index_value": ("DOUBLE", "At the weights of index_projected."),
        "before": ("DOUBLE", "For the fund's bonds before the trades; NULL if it has none."),
        "after": ("DOUBLE", "For its bonds after them; NULL if there is no portfolio."),
    },
)
