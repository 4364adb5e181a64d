"""Limits and columns that several tables have."""

from bondloom.inputs import kinds
from bondloom.inputs.schema import Column, above
from bondloom.reading.kinds import TEXT, Limits

PRICE = above(0, 2000)
COUPON = Limits(0, 100)
RATE = Limits(-20, 500)
MARGIN = Limits(-20, 50)
BOND_ID = Column(
    "bond_id",
    TEXT,
    "The bond.",
    required=True,
    refers_to=("bonds", "bond_id"),
    aliases="isin, isin code, id, cusip, security id, bond",
)
COUNTRY = Column(
    "country", kinds.COUNTRY, "The country.", required=True, aliases="iso code, country code"
)
