"""What the studies of countries share. Their shared models are in models/countries."""

RAW_TABLES = {
    "country_studies": """
        study_id VARCHAR, kind VARCHAR, base_currency VARCHAR, benchmark VARCHAR,
        start_year INTEGER, end_year INTEGER, emissions VARCHAR, data_lag_years INTEGER,
        needs_rating BOOLEAN, confidence_pct DOUBLE, large_holding_multiple DOUBLE,
        large_holding_pct DOUBLE""",
    "study_countries": "study_id VARCHAR, country VARCHAR",
    "study_years": "study_id VARCHAR, year INTEGER",
}
PARTS = {"countries": "FROM raw.country_studies"}
