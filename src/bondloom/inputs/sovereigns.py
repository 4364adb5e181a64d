"""Finds the bonds whose issuer is their country, however the issuer's name puts that."""

import re
from itertools import product

import pyarrow as pa

from bondloom.inputs.kinds import COUNTRY
from bondloom.workspace.database import Connection

# What can stand before or after a country's name, as in "Italy (Republic of)" and "US Treasury".
_OF_A_STATE = {
    *("the", "of", "government", "govt", "federal", "republic", "kingdom", "commonwealth", "state"),
    *("people", "peoples", "s", "grand", "duchy", "treasury", "gilt", "gilts", "sovereign"),
}


def sovereign_of(issuer: str, country: str | None) -> str | None:
    """The country that the issuer is, if that is the bond's own or the bond gives none.

    With none to confirm it, CAN may be a ticker, and the State of Georgia an American one.
    """
    words = re.findall(r"\w+", issuer.casefold())
    own = [place for place, word in enumerate(words) if word not in _OF_A_STATE]
    if not own or (country is None and "state" in words):
        return None
    spans = product(range(own[0] + 1), range(own[-1] + 1, len(words) + 1))
    for name in (issuer, *("".join(words[start:end]) for start, end in spans)):
        named = COUNTRY.parse(name)
        if named in COUNTRY.choices and (named == country if country else len(name) > 3):
            return str(named)
    return None


def store_sovereign_bonds(connection: Connection) -> None:
    """Fills `raw.sovereign_bonds` with those whose country has the figures that they take."""
    query = "SELECT country FROM raw.country_facts WHERE production_mt / gdp_ppp_usd IS NOT NULL"
    known = {country for (country,) in connection.sql(query).fetchall()}
    query = "SELECT DISTINCT issuer, country FROM raw.bonds WHERE issuer IS NOT NULL"
    issuers = connection.sql(query).fetchall() if known else []
    if rows := [
        {"issuer": issuer, "given": given or "", "named": named}
        for issuer, given in issuers
        if (named := sovereign_of(issuer, given)) in known
    ]:
        found = connection.from_arrow(pa.Table.from_pylist(rows))
        bonds = connection.sql(
            "SELECT bond_id, issuer, coalesce(country, '') AS given FROM raw.bonds"
        )
        bonds.join(found, "issuer, given").select("bond_id, named").insert_into(
            "raw.sovereign_bonds"
        )
