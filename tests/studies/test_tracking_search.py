"""The tracking optimiser, on arrays."""

import os
from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from bondloom.studies.tracking import search as searching
from bondloom.studies.tracking import swaps
from bondloom.studies.tracking.binding import binding
from bondloom.studies.tracking.conflicts import conflict
from bondloom.studies.tracking.problem import Limits
from bondloom.studies.tracking.search import Stops, search
from support.funds import every_portfolio, kept, random_problem, scores

SEEDS = range(12 + 100 * len(os.environ.get("BONDLOOM_SEEDS", "").split()))
QUICK = Stops(nodes=0, least_gain=0.02)


def small(seed):
    held = (0, 3, 4)[seed % 3]
    limits = Limits(3 + seed % 2, 60 if held else None, (None, 10, 30, 45)[seed % 4], 1e6)
    cash = (0, 2e6, -1.5e6, 0.5e6)[seed // 3 % 4] if held else None
    return random_problem(seed, 8, limits, held=held, cash=cash, is_odd=seed % 2)


def larger(seed):
    held = (0, 15)[seed % 2]
    limits = Limits(16, 45 if held else None, 25, (1e5, 1e4, 5e5)[seed % 3])
    cash = (0, 5e6, -5e6)[seed // 2 % 3] if held else None
    return random_problem(seed, 70, limits, 5e7, held, cash, is_odd=True)


def holding(problem, faces, cash):
    return replace(problem, bonds=replace(problem.bonds, held=faces), cash=cash)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_small_portfolio_is_as_good_as_any_subset_in_any_lots(seed):
    problem = small(seed)
    allowed, result = every_portfolio(problem), search(problem, Stops())
    if not len(allowed):
        assert (result.status, result.faces) == ("infeasible", None)
        return
    best = scores(problem, allowed).min()
    assert result.status == "optimal"
    assert all(kept(problem, result.faces).values())
    assert scores(problem, result.faces) == pytest.approx(best, rel=1e-4)
    assert result.objective == pytest.approx(scores(problem, result.faces), rel=1e-12)
    # The relaxation's bound, with no branching, holds for every portfolio too.
    assert search(problem, Stops(gap=1)).bound <= best + 1e-6
    # A fund that its turnover limit held back is right to trade again.
    free = replace(problem, limits=replace(problem.limits, max_turnover_pct=None))
    if scores(free, every_portfolio(free)).min() > best - 1e-9:
        again = holding(problem, result.faces, problem.cash_left(result.faces))
        assert search(again, Stops(least_gain=0.02)).faces.tolist() == result.faces.tolist()


# Six seeds are each mix of start, lot and cash.
@pytest.mark.parametrize("seed", SEEDS[:-6])
def test_every_limit_holds_in_lots_and_the_result_needs_no_more_trades(seed):
    problem = larger(seed)
    result = search(problem, QUICK)
    assert [name for name, holds in kept(problem, result.faces).items() if not holds] == []
    assert result.status == "node_limit"
    assert 0 < result.bound < result.objective
    if problem.limits.max_turnover_pct is None:
        again = holding(problem, result.faces, 0)
        assert search(again, QUICK).faces.tolist() == result.faces.tolist()


def test_the_index_itself_is_best_and_is_left_alone():
    problem = random_problem(1, 30, Limits(lot_size=1e5))
    faces = 1e7 * problem.bonds.index_weight / problem.bonds.mid
    result = search(holding(problem, faces, 0), Stops())
    assert (result.status, result.faces.tolist()) == ("optimal", faces.tolist())
    assert result.objective == pytest.approx(0, abs=1e-9)


def test_a_bound_from_some_of_the_bonds_is_not_published(monkeypatch):
    monkeypatch.setattr(searching, "_MOST_BONDS_SEARCHED", 0)
    monkeypatch.setattr(swaps, "_MOST_SWAPS", 0)
    problems = [random_problem(seed, 14, Limits(2, lot_size=1e6)) for seed in (6, 9)]
    results = [search(problem, Stops(restarts=0)) for problem in problems]
    best = np.array([scores(problem, every_portfolio(problem)).min() for problem in problems])
    assert ([result.objective for result in results] > best + 1).any()
    assert ([result.bound for result in results] <= best + 1e-6).all()


@pytest.mark.parametrize("seed", [seed for seed in SEEDS if seed % 3])
def test_the_limits_named_conflict_and_any_fewer_do_not(seed):
    problem = small(seed)
    limits = Limits(2, 20 + 10 * (seed % 5), (20, 60, 80)[seed // 3 % 3], 1e6)
    problem = replace(problem, limits=limits)
    if len(every_portfolio(problem)):
        assert search(problem, Stops()).status == "optimal"
        return
    keys, is_least = conflict(problem, 60)

    def is_possible(names):
        only = Limits(**{name: getattr(limits, name) for name in {*names, "lot_size"}})
        return len(every_portfolio(replace(problem, limits=only))) > 0

    assert is_least
    assert not is_possible(keys)
    if "lot_size" in keys:
        assert all(is_possible(set(keys) - {key}) for key in set(keys) - {"lot_size"})
    for key in keys:
        fewer = Limits(**{name: getattr(limits, name) for name in keys if name != key})
        eased = replace(problem, limits=fewer, cash_allowed=problem.most_cash)
        assert search(eased, Stops(gap=1)).faces is not None


def test_cash_is_no_way_to_cut_carbon():
    problem = random_problem(3, 8, Limits(carbon_cut_pct=50, lot_size=1e5))
    # The one clean bond is too small to take the money.
    carbon, outstanding = np.r_[0, [100.0] * 7], np.r_[1e6, problem.bonds.outstanding[1:]]
    bonds = replace(problem.bonds, carbon=carbon, index_carbon=90, outstanding=outstanding)
    problem = replace(problem, bonds=bonds)
    assert search(problem, Stops()).status == "infeasible"
    assert conflict(problem, 60) == (["carbon_cut_pct"], True)


def test_lots_of_one_unit_are_counted_in_a_large_fund():
    problem = random_problem(2, 20, Limits(8, None, 20, 1), value=5e9)
    assert all(kept(problem, search(problem, QUICK).faces).values())


def test_the_time_limit_gives_the_best_so_far_and_never_optimal():
    problem = small(0)
    hurried, best = search(problem, Stops(seconds=1e-9)), search(problem, Stops())
    assert (hurried.status, hurried.is_late, best.is_late) == ("time_limit", True, False)
    assert all(kept(problem, hurried.faces).values())
    assert hurried.bound <= best.objective <= hurried.objective
    assert hurried.gap == pytest.approx(1 - hurried.bound / hurried.objective)
    assert hurried.gap > 0


def test_running_out_of_time_at_any_point_is_no_conflict(monkeypatch):
    ends = set()
    for seconds in range(1, 16):
        # Each look at the clock takes a second.
        monkeypatch.setattr(searching.time, "monotonic", count().__next__)
        result = search(small(0), Stops(seconds + 1e-7, least_seconds=0))
        ends.add((result.status, result.faces is not None))
    assert {("time_limit", False), ("time_limit", True)} <= ends
    assert ends <= {("time_limit", False), ("time_limit", True), ("optimal", True)}


@pytest.mark.parametrize(("seed", "lot"), [(0, 1e6), (4, 1e5)])
def test_a_fund_of_few_bonds_does_not_sell_just_to_hold_cash(seed, lot):
    problem = random_problem(seed, 9, Limits(2, lot_size=lot))
    best = search(problem, Stops()).faces
    assert problem.cash_left(best) < 0.02 * problem.value
    assert search(holding(problem, best, 0), Stops(least_gain=0.02)).faces.tolist() == best.tolist()


@pytest.mark.parametrize(("seed", "cut"), [(5, 30), (8, 10), (9, 30), (18, 10)])
def test_a_limit_with_room_left_binds_if_it_blocks_a_better_portfolio(seed, cut):
    free = random_problem(seed, 8, Limits(3, lot_size=1e6))
    problem = replace(free, limits=replace(free.limits, carbon_cut_pct=cut))
    allowed = every_portfolio(problem)
    best = allowed[scores(problem, allowed).argmin()]
    is_blocked = scores(free, every_portfolio(free)).min() < 0.99 * scores(problem, best)
    assert problem.carbon(best) < 0.8 * problem.carbon_limit
    assert ("carbon_cut_pct" in binding(problem, best)) == is_blocked == (seed != 8)


def test_a_result_at_the_limit_on_cash_is_left_alone_with_that_cash():
    problem = random_problem(4, 9, Limits(2, lot_size=1e2))
    best = search(problem, Stops()).faces
    again = holding(problem, best, problem.cash_left(best))
    # The cost has made the fund smaller, and so the same cash a larger share.
    assert again.cash > 0.01 * again.value
    assert search(again, Stops(least_gain=0.02)).faces.tolist() == best.tolist()
