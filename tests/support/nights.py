"""A synthetic market whose inputs users keep correcting."""

import random
from datetime import date

import pandas as pd

from bondloom.demo.market import Market, make_market
from support.workspaces import write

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
        top = 'base_currency = "NOK"\nbase_date = 2020-01-31\n'
        self.indices = {
            "all": f'{top}breakdowns = ["sector"]\n[weighting]\ncap_by = "issuer"\ncap_pct = 20',
            "hy": f'{top}[eligibility]\ngrade = "HY"\n[eligibility.include]\ndesk = ["a"]',
        }
        self.studies = {"s": 'kind = "performance"\nindex = "hy"\nbenchmarks = ["all"]'}

    def save(self):
        write(self.root, self.indices, self.studies, **self.tables)

    def a_day(self, before):
        return pd.Timestamp(before) - pd.offsets.BDay(self.rng.randint(5, 50))

    def a_live_bond(self, day):
        live = self.tables["prices"].query("price_date == @day").merge(self.tables["bonds"])
        live = live[~live["bond_id"].isin(self.tables["events"]["bond_id"])]
        return self.rng.choice(live.query("coupon_type == 'floating'")["bond_id"].tolist())

    def add(self, table, **row):
        self.tables[table] = pd.concat([self.tables.get(table), pd.DataFrame([row])])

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
            self.correct_terms(what, day)

    def correct_terms(self, what, day):
        """Of the newest bond, so that the days before its issue need not be built again."""
        bonds = self.tables["bonds"]
        newest = bonds.query("coupon_type == 'floating' and issue_date < @day")[
            "issue_date"
        ].idxmax()
        name, issued = bonds.loc[newest, ["bond_id", "issue_date"]]
        if what == "calls":
            self.add(what, bond_id=name, call_date=issued + pd.Timedelta(days=400), price=80)
        elif what == "coupon_steps":
            self.add(what, bond_id=name, from_date=issued + pd.Timedelta(days=400), margin_pct=9)
        else:
            bonds.loc[newest, what] = {"desk": "b", "margin_pct": 1.0, "sector": "Space"}[what]
