"""The rows of `tracking_solutions`: the faces to hold, or the reason why there are none."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from bondloom.quant.flow_records import KEY_RATES
from bondloom.quant.types import Floats, UndefinedError
from bondloom.studies.pages.formats import listed, money, percent, rough_percent
from bondloom.studies.tracking.binding import binding
from bondloom.studies.tracking.conflicts import conflict
from bondloom.studies.tracking.exposures import mean, measures, priced, worth
from bondloom.studies.tracking.problem import Bonds, Limits, Problem
from bondloom.studies.tracking.search import Result, Stops, search
from bondloom.studies.tracking.settings import TrackingStudy
from bondloom.workspace.database import Row
from bondloom.workspace.words import counted

# With fewer, the bonds' own squared gaps are scaled down. They would otherwise swamp the gaps in
# duration and spread, and the fund would hold the safest bonds, not those most like the index.
_MANY_BONDS = 40


def solve(
    study: TrackingStudy, days: pd.DataFrame, bonds: pd.DataFrame, groups: pd.DataFrame
) -> Iterator[Row]:
    own = {"bond_id": "", "cash_added": study.value}
    if lack := _lack(study, days.iloc[0], priced(bonds)):
        yield own | {"status": "no_data", "reason": lack}
        return
    problem = problem_of(study, bonds, groups)
    try:
        figures, faces = _solved(study, problem)
    except UndefinedError as error:
        figures, faces = {"status": "failed", "reason": str(error)}, None
    yield own | {"carbon_limit": problem.carbon_limit} | figures
    if faces is not None:
        after = dict(zip(priced(bonds).index, faces, strict=True))
        for bond_id, before in zip(bonds["bond_id"], bonds["face_before"], strict=True):
            yield {"bond_id": bond_id, "face_after": after.get(bond_id, before)}


def problem_of(study: TrackingStudy, listed_bonds: pd.DataFrame, groups: pd.DataFrame) -> Problem:
    bonds = priced(listed_bonds)
    weights = bonds["index_weight"] / bonds["index_weight"].sum()
    figures = measures(study, bonds, groups)
    figures = figures.fillna(mean(figures, weights)).fillna(0)
    sizes = dict.fromkeys([*KEY_RATES, "key_rates"], study.rate_risk_bp)
    sizes |= {"dts": study.spread_risk_pct / 100, "weight": study.group_risk_bp}
    risks = np.array([sizes.get(name.split("/")[0], 0) * figures[name] for name in figures])
    stuck = int(((listed_bonds["state"] == "unpriced") & (listed_bonds["face_before"] > 0)).sum())
    carbon = figures["carbon_intensity"].to_numpy()
    count = min(study.max_bonds or _MANY_BONDS, int((weights > 0).sum()), _MANY_BONDS)
    own_size = study.bond_risk_bp * count / _MANY_BONDS
    arrays = Bonds(
        held=bonds["face_before"].to_numpy(float),
        outstanding=bonds["amount"].where(bonds[KEY_RATES[0]].notna()).fillna(0).to_numpy(float),
        index_weight=_settled(weights.to_numpy(), 9),
        bid=worth(bonds, "bid"),
        mid=worth(bonds, "mid"),
        ask=worth(bonds, "ask"),
        issuer=pd.factorize(bonds["issuer"])[0],
        carbon=_settled(carbon, 12),
        index_carbon=float(_settled(weights.to_numpy() @ carbon, 12)),
        risks=risks[risks.any(axis=1)].round(6),
        own_risk=own_size * (figures["dts"].to_numpy() / 1000).clip(0.1, 5).round(6) ** 2,
    )
    most = study.max_bonds and study.max_bonds - stuck
    limits = Limits(most, study.max_turnover_pct, study.carbon_cut_pct, study.lot_size)
    return Problem(arrays, study.value, limits, study.issuer_risk_bp, study.cost_weight)


def _settled(values: Floats, digits: int) -> Floats:
    """A sum's last bits vary with the order of its rows, and a search would magnify them."""
    return np.asarray(np.char.mod(f"%.{digits}g", values), float)


def _lack(study: TrackingStudy, days: pd.Series, bonds: pd.DataFrame) -> str | None:
    chosen = bonds[bonds["index_weight"] > 0]
    if chosen.empty:
        return f"the index {study.index} has no bonds on its last day"
    if study.portfolio is not None and pd.isna(days["holding_date"]):
        last = f"{days['level_date']:%Y-%m-%d}"
        return f"{study.portfolio} has no holdings on or before the index's last day, {last}"
    if not study.value and not bonds["face_before"].any():
        return f"{study.portfolio} has no bond with a price, and no cash is added"
    if chosen[KEY_RATES[0]].isna().all():
        return f"no bond of the index {study.index} has a yield"
    if study.carbon_cut_pct is not None and not (chosen["carbon_source"] == "issuer").any():
        return "carbon_cut_pct needs issuer_facts or country_facts, and the index's bonds have none"
    return None


def _solved(study: TrackingStudy, problem: Problem) -> tuple[Row, Floats | None]:
    held = problem.bonds.held
    if study.value + held @ problem.bonds.bid <= 0:
        most = money(float(held @ problem.bonds.bid))
        return {"status": "infeasible", "reason": f"value takes out all the fund's {most}"}, None
    stops = Stops(
        study.time_limit_seconds, study.gap_pct / 100, study.max_nodes, study.min_gain_pct / 100
    )
    result = search(problem, stops)
    if result.status == "infeasible":
        return {"status": "infeasible", "reason": _conflict(study, problem)}, None
    if (faces := result.faces) is None:
        limit = "time_limit_seconds" if result.status == "time_limit" else "the most nodes"
        reason = f"the search reached {limit} with no portfolio, though one may exist"
        return {"status": "not_found", "reason": reason}, None
    return {
        "status": result.status,
        "reason": _shortfall(result, is_unchanged=bool((faces == held).all())),
        "turnover": problem.turnover(faces),
        "cash_left": max(problem.cash_left(faces), 0),
        "binding_constraints": "; ".join(binding(problem, faces)),
        "objective_before": problem.objective(held),
        "objective": result.objective,
        "bound": result.bound,
        "gap": result.gap,
    }, faces


def _shortfall(result: Result, is_unchanged: bool) -> str | None:
    if result.status == "optimal":
        return None
    nodes = f"at most {counted(result.nodes, 'node')} of" if result.nodes else "no"
    late = "ran past its time limit to find a first portfolio, and stopped there"
    cause = {
        "time_limit": f"the search {late if result.is_late else 'stopped at its time limit'}",
        "within_gap": "the search stopped within gap_pct",
        "node_limit": f"the search stopped after its swaps, with {nodes} branch and bound",
    }[result.status]
    if is_unchanged and result.status != "time_limit":
        cause = "the search found no trades that gain min_gain_pct"
    return f"{cause}; its gap to the bound is {percent(result.gap)}"


def _conflict(study: TrackingStudy, problem: Problem) -> str:
    keys, is_least = conflict(problem, study.time_limit_seconds)
    if not keys:
        return "value is more than can be invested in the index's bonds outstanding"
    limits = listed(f"{key} = {getattr(study, key):.12g}" for key in keys)
    words = f"{limits} {'cannot be met' if len(keys) == 1 else 'conflict'}"
    words += f", with {money(problem.value)} to invest" * ("lot_size" in keys)
    leaving = problem.turnover(np.where(problem.bonds.index_weight > 0, problem.bonds.held, 0))
    if "max_turnover_pct" in keys and leaving:
        words += f"; selling the bonds outside the index takes {rough_percent(leaving)} of turnover"
    return words + ("" if is_least else "; the search could not tell if fewer of them do")
