"""What every warehouse has, whatever was built into it."""

import pandas as pd
import pytest

from support.workspaces import bond, built, flat_prices, query, values, write


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    return built(write(tmp_path_factory.mktemp("bare"), bonds=[bond()], prices=flat_prices("A")))


def test_with_no_rulebook_or_study_their_tables_are_there_and_empty(bare, demo_workspace):
    columns = """SELECT table_name, column_name, data_type, comment FROM duckdb_columns()
                 WHERE NOT internal ORDER BY table_name, column_index"""
    pd.testing.assert_frame_equal(query(bare, columns), query(demo_workspace, columns))
    assert query(bare, "FROM index_levels").empty


def test_everything_published_is_a_real_table_with_comments(bare):
    assert values(bare, "SELECT view_name FROM duckdb_views() WHERE NOT internal") == []
    assert values(bare, "SELECT DISTINCT schema_name FROM duckdb_tables()") == ["main"]
    assert all(values(bare, "SELECT length(comment) > 9 FROM duckdb_tables()"))
    columns = query(bare, "FROM duckdb_columns() WHERE NOT internal")
    assert columns["comment"].str.len().min(skipna=False) > 3
    assert set(columns[columns["column_name"].str.endswith("_date")]["data_type"]) == {"DATE"}
