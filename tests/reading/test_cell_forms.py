"""Each documented way to write a number, and the words that are a gap only in some columns."""

import pytest

from bondloom.reading.numbers import number_readings
from support.workspaces import bond, loaded, write


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("(0.5)", {".": -0.5}),
        ("\N{MINUS SIGN}0,5", {",": -0.5}),
        ("+2.5", {".": 2.5}),
        ("1 234.5", {".": 1234.5}),
        ("1'234'567", {".": 1234567, ",": 1234567}),
        ("12,34,567.5", {".": 1234567.5}),
        ("1.234,5", {",": 1234.5}),
        ("1,234", {".": 1234, ",": 1.234}),
        ("1,5e3", {".": 1500, ",": 1500}),
        ("(2.5%)", {".": -0.025}),
        ("1,23,4", {}),
    ],
)
def test_a_number(text, readings):
    assert number_readings(text, per_cent=0.01) == pytest.approx(readings)


def test_na_is_a_gap_unless_it_can_be_a_code(tmp_path):
    write(tmp_path, bonds=[bond(issuer="NA", country="NA", sector="NA", desk="NA")])
    ((issuer, country, sector),) = loaded(tmp_path, "bonds")[["issuer", "country", "sector"]].values
    assert (issuer, country, sector) == ("NA", "NAM", None)
    assert loaded(tmp_path, "bond_extras")["desk"].tolist() == ["NA"]
