"""A synthetic market whose inputs users keep correcting."""

import random
from datetime import date

import pandas as pd

from bondloom.demo.market import Market, make_market
from support.workspaces import PROVIDERS_RULES, write

CORRECTIONS = [
    *("prices", "removed prices", "fx_rates", "rates", "curves", "amounts", "ratings"),
    *("call", "default", "paydown", "calls", "coupon_steps", "desk", "margin_pct", "sector"),
    *("rulebook", "study"),
]


class Nights:
    """A market that users keep correcting, in every input that a daily model reads."""

    def __init__(self, root, seed):
        self.root, self.rng = root, random.Random(seed)
        self.tables = make_market(Market(seed, date(2020, 1, 2), date(2020, 12, 30), 45))
        self.tables["bonds"]["desk"] = "a"
        bonds, prices = self.tables["bonds"], self.tables["prices"]
        issued = pd.Timestamp("2020-05-20")
        name = self.a_live_bond(prices["price_date"].max(), issued_by=issued)
        self.newest = bonds.index[bonds["bond_id"] == name][0]
        bonds.loc[self.newest, "issue_date"] = issued
        self.tables["prices"] = prices.query("bond_id != @name or price_date >= '2020-05-18'")
        top = 'base_currency = "NOK"\nbase_date = 2020-01-31\n'
        self.indices = {
            "all": f'{top}breakdowns = ["sector"]\n[weighting]\ncap_by = "issuer"\ncap_pct = 20',
            "hy": f'{top}[eligibility]\ngrade = "HY"\n[eligibility.include]\ndesk = ["a"]',
            "provider": f"{top}{PROVIDERS_RULES}",
        }
        self.studies = {"s": 'kind = "performance"\nindex = "hy"\nbenchmarks = ["all"]'}

    def save(self):
        write(self.root, self.indices, self.studies, **self.tables)

    def a_day(self, before):
        return pd.Timestamp(before) - pd.offsets.BDay(self.rng.randint(5, 50))

    def a_live_bond(self, day, issued_by=None):
        prices = self.tables["prices"]
        near = prices[prices["price_date"].between(day - pd.Timedelta(days=5), day)]
        live = near.drop_duplicates("bond_id").merge(self.tables["bonds"])
        live = live[~live["bond_id"].isin(self.tables["events"]["bond_id"])]
        live = live[(live["issue_date"] <= (issued_by or day))]
        return self.rng.choice(live.query("coupon_type == 'floating'")["bond_id"].tolist())

    def add(self, table, **row):
        self.tables[table] = pd.concat([self.tables.get(table), pd.DataFrame([row]).dropna(axis=1)])

    def correct(self, what, day):
        tables, name = self.tables, self.a_live_bond(day)
        dated = {"prices": "bid", "fx_rates": "spot", "rates": "rate_pct", "curves": "rate_pct"}
        if what in dated:
            is_day = tables[what].filter(like="_date").iloc[:, 0] == day
            tables[what].loc[is_day, dated[what]] *= 0.99
        elif what == "removed prices":
            tables["prices"] = tables["prices"].query("price_date != @day")
        elif what == "amounts":
            self.add(what, bond_id=name, effective_date=day, amount_outstanding=5e9)
        elif what == "ratings":
            self.add(what, bond_id=name, rating_date=day, agency="fitch", rating="AAA")
        elif what in ("call", "default", "paydown"):
            fraction = 0.5 if what == "paydown" else None
            self.add(
                "events", bond_id=name, event_date=day, event_type=what, price=99, fraction=fraction
            )
        elif what == "rulebook":
            self.indices["late"] = f'base_currency = "EUR"\nbase_date = {day.date()}\nprice = "ask"'
        elif what == "study":
            self.studies["s"] += '\nmatch_by = "currency"'
        else:
            self.correct_terms(what)

    def correct_terms(self, what):
        """Of the newest bond, so that the days before its issue need not be built again."""
        bonds = self.tables["bonds"]
        newest = self.newest
        name, issued = bonds.loc[newest, ["bond_id", "issue_date"]]
        if what == "calls":
            self.add(what, bond_id=name, call_date=issued + pd.Timedelta(days=400), price=80)
        elif what == "coupon_steps":
            self.add(what, bond_id=name, from_date=issued + pd.Timedelta(days=400), margin_pct=9)
        else:
            bonds.loc[newest, what] = {"desk": "b", "margin_pct": 1.0, "sector": "Space"}[what]
