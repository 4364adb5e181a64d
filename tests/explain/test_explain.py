"""`explain`, against the mixed case's independent figures and by redoing its arithmetic."""

import json
import shutil
from datetime import date

import duckdb
import pandas as pd
import pytest

from bondloom.explain import explain
from bondloom.explain.day_counts import year_fractions
from bondloom.explain.words import explanation_lines
from bondloom.explain.worksheet import evaluate, figure
from bondloom.workspace import Workspace
from bondloom.workspace.errors import BuildError, InputError
from bondloom.workspace.queries import open_warehouse
from support.processes import command
from support.workspaces import copy_case, query, values

BOND = "NOSYNGOV2015"
SERIES = ("local", "unhedged", "hedged")


def asker(root):
    with open_warehouse(Workspace.open(root)) as connection:
        yield lambda index, bond, day=None: explain(
            connection, index, bond, day and date.fromisoformat(str(day)[:10])
        )


@pytest.fixture(scope="module")
def mixed(mixed_workspace):
    yield from asker(mixed_workspace)


@pytest.fixture(scope="module")
def demo(demo_workspace):
    yield from asker(demo_workspace)


def by_hand(*parts):
    """Each figure from the digits that are shown, which must give the result that is shown."""
    figures = {}
    for step in (step for part in parts for step in part.steps):
        shown = (step.arithmetic or figure(step.value)).replace("^", "**")
        figures[step.name] = eval(shown, {"__builtins__": {}})
        assert figures[step.name] == pytest.approx(step.value, rel=2e-10, abs=2e-10), step
    return figures


def text(found):
    return "\n".join(explanation_lines(found))


def failed(review):
    assert not review.is_in
    return {reason.rule: reason.detail for reason in review.reasons}


@pytest.mark.parametrize(
    ("index", "start", "end"),
    [("capped", "2020-07-31", "2020-08-14"), ("green_hy", "2019-12-31", "2020-01-31")],
)
@pytest.mark.slow
def test_the_arithmetic_gives_the_expected_weights_and_levels(
    mixed, mixed_workspace, index, start, end
):
    weights = pd.read_csv(mixed_workspace / "expected/index_constituents.csv", index_col=[0, 1, 2])
    levels = pd.read_csv(mixed_workspace / "expected/index_levels.csv", index_col=[0, 1])
    totals = dict.fromkeys(SERIES, 1.0)
    for bond, weight in weights.sort_index().loc[index, start]["weight"].items():
        found = mixed(index, bond, end)
        figures = by_hand(found.held, found.period_return)
        assert figures["weight"] == pytest.approx(weight, abs=1e-10)
        for series in SERIES:
            totals[series] += figures[f"{series}_contribution"]
    growth = levels.loc[index, end] / levels.loc[index, start]
    assert list(totals.values()) == pytest.approx(list(growth), rel=1e-9)


@pytest.mark.slow
def test_a_cap_is_shown_for_the_issuers_cut_and_for_those_that_gain(mixed, mixed_workspace):
    chosen = query(
        mixed_workspace,
        """SELECT bond_id, issuer, sum(weight) OVER (PARTITION BY issuer) AS total
           FROM index_constituents JOIN bonds USING (bond_id)
           WHERE index_id = 'capped' AND rebalance_date = '2019-06-28' ORDER BY total""",
    )
    gains, cut = (mixed("capped", chosen.bond_id.iloc[n], "2019-06-28").chosen for n in (0, -1))
    assert cut.steps[-1].formula == "cap * market_value / group_value"
    assert by_hand(gains)["weight"] > by_hand(gains)["uncapped_weight"]
    (groups,) = (step for step in gains.steps if step.name == "groups_cut")
    assert set(groups.note.split("; ")) == set(chosen.issuer[chosen.total > 0.075 - 1e-12])


@pytest.mark.parametrize(
    ("bond", "day", "expected", "words"),
    [
        (21, "2020-01-31", {"face": 0, "end_clean": 101.5}, "It is called on 2020-01-16."),
        (46, "2020-04-30", {"face": 1, "end_accrued": 0}, "It defaulted on 2020-04-06."),
        (47, "2019-10-31", {"face": 0.65, "principal": 35}, "STAYS IN"),
    ],
)
@pytest.mark.slow
def test_calls_defaults_and_paydowns(mixed, bond, day, expected, words):
    found = mixed("broad", f"SYN010000{bond}", day)
    figures = by_hand(found.held, found.period_return)
    assert {name: figures[name] for name in expected} == pytest.approx(expected)
    assert words in text(found)


@pytest.mark.slow
def test_a_rebalance_date_has_the_outgoing_holding_and_the_new_choice(mixed):
    found = mixed("broad", "SYN01000046", "2020-04-30")
    assert (found.held.review_date, found.held.is_in) == (date(2020, 3, 31), True)
    assert failed(found.chosen) == {"performing": "it defaulted on 2020-04-06"}
    assert "At the close of 2020-04-30 the index rebalances, and it LEAVES" in text(found)
    assert "jumps by -60.1% on 2020-04-06" in found.warnings[0]
    after = mixed("broad", "SYN01000046", "2020-05-01")
    assert (after.held, after.period_return, after.chosen) == (found.chosen, None, None)
    assert after.warnings == []


def test_a_mid_month_return_is_said_to_run_to_the_month_end(demo):
    found = demo("government", BOND, "2020-04-15")
    assert (found.chosen, found.projected) == (None, None)
    assert found.period_return == demo("government", BOND, "2020-04-30").period_return
    assert "Its return to 2020-04-15 is not published" in text(found)
    assert "From 2020-03-31 to 2020-04-30 it returned" in text(found)


def test_a_weekend_is_the_friday_before_and_its_rebalance(demo):
    found = demo("government", BOND, "2020-03-01")
    assert found.level_date == found.chosen.review_date == date(2020, 2, 28)
    assert "2020-03-01 is not an index day" in text(found)


@pytest.mark.slow
def test_the_base_date_has_no_holding_and_the_last_day_a_projection(mixed):
    first = mixed("broad", "SYN01000057", "2019-06-28")
    assert (first.held, first.period_return, first.chosen.is_in) == (None, None, True)
    last = mixed("broad", "SYN01000057")
    assert (last.level_date, last.held.is_in, last.chosen) == (date(2020, 8, 14), True, None)
    assert failed(last.projected) == {"performing": "it defaulted on 2020-08-11"}
    assert "it would LEAVE" in text(last)


def test_a_last_day_that_ends_its_month_has_a_rebalance_and_no_projection(demo):
    found = demo("government", "NOSYNGOV2015")
    assert (found.chosen.review_date, found.projected) == (date(2021, 4, 30), None)
    assert found.held.review_date == date(2021, 3, 31)


@pytest.mark.slow
def test_bonds_not_yet_issued_and_long_gone(mixed, mixed_workspace):
    bonds = pd.read_csv(mixed_workspace / "inputs/bonds.csv").sort_values("issue_date")
    newest = bonds.iloc[-1]
    reasons = failed(mixed("broad", newest.bond_id, "2019-07-01").held)
    assert reasons == {"issued": f"it is not issued until {newest.issue_date}"}
    assert "called on 2019-09-14" in failed(mixed("broad", "SYN01000038").held)["outstanding"]


@pytest.mark.parametrize(
    ("maturity", "words"),
    [("2018-05-01", "its maturity, 2018-05-01, has passed"), (None, "before the base date")],
)
def test_a_bond_gone_before_the_index_began(demo_workspace, tmp_path, maturity, words):
    with duckdb.connect(shutil.copy(demo_workspace / "warehouse.duckdb", tmp_path)) as connection:
        connection.execute(
            """INSERT INTO bonds (bond_id, issue_date, maturity_date)
               VALUES ('OLD', '2010-05-01', ?)""",
            [maturity],
        )
        assert words in failed(explain(connection, "government", "OLD", None).held)["outstanding"]


def test_the_forward_at_a_month_end_is_the_quoted_one(demo, demo_workspace):
    (bond,) = values(
        demo_workspace,
        """SELECT min(bond_id) FROM index_constituents JOIN bonds USING (bond_id)
           WHERE index_id = 'broad_hy' AND rebalance_date = '2020-02-28' AND currency = 'EUR'""",
    )
    found = demo("broad_hy", bond, "2020-03-31")
    rates = pd.read_csv(demo_workspace / "inputs/fx_rates.csv")
    quote = rates.query("rate_date == '2020-02-28' and quote_currency == 'NOK'").iloc[0]
    figures = by_hand(found.held, found.period_return)
    assert [figures["start_spot"], figures["forward"]] == pytest.approx(
        [quote.spot, quote.forward_1m], rel=1e-10
    )


def test_a_sub_index_rescales_its_parents_weights_and_turns_away_other_sectors(
    demo, demo_workspace
):
    chosen = query(
        demo_workspace,
        """SELECT bond_id, sector, weight FROM index_constituents JOIN bonds USING (bond_id)
           WHERE index_id = 'broad_hy' AND rebalance_date = '2020-02-28'""",
    )
    energy, others = chosen.query("sector == 'Energy'"), chosen.query("sector != 'Energy'")
    inside = demo("broad_hy/sector/Energy", energy.bond_id.iloc[0], "2020-03-31")
    weight = by_hand(inside.held, inside.period_return)["weight"]
    assert weight == pytest.approx(energy.weight.iloc[0] / energy.weight.sum(), rel=1e-9)
    outside = demo("broad_hy/sector/Energy", others.bond_id.iloc[0], "2020-03-31")
    why = f"its sector is {others.sector.iloc[0]}, not Energy, though broad_hy takes it"
    assert failed(outside.held) == {"breakdown": why}
    neither = demo("broad_hy/sector/Energy", "NOSYNGOV2015", "2020-03-31")
    assert set(failed(neither.held)) == {"grade", "breakdown"}


def test_the_demos_returns_are_worked_out_for_each_kind_of_bond(demo, demo_workspace):
    kinds = query(
        demo_workspace,
        """SELECT DISTINCT ON (index_id, day_count, coupon_type, rate_method, currency,
               principal > 0, in_kind > 0) index_id, bond_id, level_date, hedged_return
           FROM index_bond_returns JOIN bonds USING (bond_id) WHERE index_id NOT LIKE '%/%'
           ORDER BY index_id, bond_id, level_date""",
    )
    assert len(kinds) > 20
    for index, bond, day, hedged_return in kinds.values:
        found = demo(index, bond, day)
        figures = by_hand(found.held, found.period_return)
        assert figures["hedged_return"] == pytest.approx(hedged_return, abs=1e-9)


@pytest.mark.slow
def test_accrued_interest_is_worked_out_from_the_terms(mixed, mixed_workspace):
    """For each kind of coupon period that the index holds, ex-dividend ones too."""
    kinds = query(
        mixed_workspace,
        """SELECT DISTINCT ON (day_count, coupon_type, period_number = 1, sign(accrued))
               bond_id, rebalance_date, day_count
           FROM index_constituents JOIN bonds USING (bond_id) JOIN bond_coupons USING (bond_id)
           WHERE index_id = 'broad' AND accrued <> 0
             AND settlement_date >= period_start AND settlement_date < coupon_date
           ORDER BY bond_id, rebalance_date""",
    )
    assert set(kinds.day_count) == set(values(mixed_workspace, "SELECT day_count FROM bonds"))
    for bond, day, day_count in kinds.values:
        chosen = mixed("broad", bond, day).chosen
        by_hand(chosen)
        (step,) = (step for step in chosen.steps if step.name == "start_accrued")
        assert step.formula and day_count in step.note


@pytest.mark.parametrize(
    ("day_count", "first", "last", "years"),
    [
        ("30/360 US", "2023-02-28", "2023-03-31", 30 / 360),
        ("30/360 US", "2023-02-28", "2024-02-29", 1),
        ("30/360 US", "2023-01-15", "2023-03-31", 76 / 360),
        ("30E/360", "2023-02-28", "2023-03-31", 32 / 360),
        ("ACT/ACT ISDA", "2023-12-01", "2024-02-01", 31 / 365 + 31 / 366),
        ("ACT/ACT ICMA", "2023-08-01", "2023-10-01", 30 / (2 * 184) + 31 / (2 * 182)),
    ],
)
def test_year_fractions_at_month_ends_and_in_a_long_first_period(day_count, first, last, years):
    first, last = date.fromisoformat(first), date.fromisoformat(last)
    bond = {"day_count": day_count, "frequency": 2, "maturity_date": date(2030, 2, 28)}
    period = {"period_start": first, "coupon_date": date(2024, 2, 29), "fixing_date": None}
    # Under ACT/ACT ICMA, the first reading is that the period is regular.
    readings = list(year_fractions(bond | {"coupon_type": "fixed"}, period, first, last))
    _, formula = readings[day_count.endswith("ICMA")]
    assert evaluate(formula, {}) == pytest.approx(years, rel=1e-14)


@pytest.mark.parametrize(
    ("question", "words"),
    [
        (("goverment", BOND), "Did you mean government?"),
        (("government", BOND.lower()), f"Did you mean {BOND}?"),
        (("government", "synthetic treasury"), "Bonds of that name or issuer: .*SYN"),
        (("government", "' OR true --"), "is not in the table bonds"),
        (("government", BOND, "2019-01-30"), "before the index's base date"),
        (("government", BOND, "2021-05-01"), "one from 2019-01-31 to 2021-04-30"),
    ],
)
def test_a_bad_question_is_refused(demo, question, words):
    with pytest.raises(InputError, match=words):
        demo(*question)


def test_a_figure_that_the_arithmetic_does_not_give_is_never_explained(demo_workspace, tmp_path):
    with duckdb.connect(shutil.copy(demo_workspace / "warehouse.duckdb", tmp_path)) as connection:
        connection.execute("UPDATE index_bond_returns SET coupon_return = coupon_return + 1e-9")
        with pytest.raises(BuildError, match="for coupon_return"):
            explain(connection, "government", BOND, None)


def test_the_command_prints_json_and_exits_with_2_on_an_unknown_id(demo_workspace):
    done = command("explain", demo_workspace, "government", BOND, "2019-07-31", "--json")
    found = json.loads(done.stdout)
    assert (done.returncode, found["status"]) == (0, "explained")
    assert found["held"]["steps"][-1]["value"] == found["held"]["weight"] > 0
    assert found["period_return"]["to_date"] == found["chosen"]["review_date"] == "2019-07-31"
    done = command("explain", demo_workspace, "goverment", BOND, "--json")
    assert (done.returncode, json.loads(done.stdout)["faults"][0]["file"]) == (2, "INDEX")


@pytest.mark.slow
def test_every_kind_of_bond_is_worked_out_from_its_terms(built_once):
    root = built_once("terms", lambda root: copy_case("terms", root))
    held = query(
        root,
        """SELECT bond_id, level_date, local_return, accrued FROM index_bond_returns
           WHERE principal > 0 OR in_kind > 0 OR level_date = '2023-06-30'
               OR bond_id = 'odd_last_0'""",
    )
    said = set()
    for ask in asker(root):
        for bond, day, local_return, accrued in held.itertuples(index=False):
            found = ask("all", bond, day)
            figures = by_hand(found.held, found.period_return)
            assert figures["local_return"] == pytest.approx(local_return, abs=1e-9)
            assert "end_rate_pct" in figures or not accrued, (bond, day)
            said |= figures.keys() | set(text(found).split())
    assert {
        "in_kind",
        "start_ratio",
        "end_ratio",
        "end_rounded",
        "compounded",
    } <= said
