"""An unknown key under a heading that the user names is answered with that section's keys."""

import pytest

from bondloom.workspace import Workspace
from bondloom.workspace.errors import InputError
from bondloom.workspace.settings import read_settings


@pytest.mark.parametrize(
    ("settings", "remedy"),
    [
        ('[files."us_*.csv"]\ndate_ordr = "mdy"', "Did you mean date_order?"),
        (
            '[files."us_*.csv"]\nzzz = 1',
            "The keys here are: date_order, decimal_mark, two_digit_years_from, encoding, sheet, "
            "table, keep, drop, columns, values, date_from_name, date_from_title, scale, "
            "unknown_bonds, bad_rows.",
        ),
        ('[exports.lake]\nshema = "bonds"\nto = "out"', "Did you mean schema?"),
        (
            '[exports.lake]\nzzz = 1\nto = "out"',
            "The keys here are: to, schema, password_variable, tables, without.",
        ),
    ],
)
def test_a_named_section_offers_its_own_keys(tmp_path, settings, remedy):
    (tmp_path / "bondloom.toml").write_text(settings)
    with pytest.raises(InputError) as refusal:
        read_settings(Workspace(tmp_path))
    [fault] = refusal.value.faults
    assert (fault.row, fault.cause, fault.remedy) == (2, "unknown key", remedy)
