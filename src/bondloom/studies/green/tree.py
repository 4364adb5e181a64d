"""The rows of `green_tree`: a regression tree of volatility, for all bonds and each currency."""

from collections.abc import Iterator

import pandas as pd
from sklearn.tree import DecisionTreeRegressor

from bondloom.studies.green.samples import own_currencies, trimmed, with_tails
from bondloom.studies.green.settings import GreenStudy
from bondloom.workspace.database import Row


def grow_trees(study: GreenStudy, bonds: pd.DataFrame) -> Iterator[Row]:
    usable = trimmed(with_tails(study, bonds), ["volatility_pct"])
    for model in ("base", *own_currencies(study, bonds)):
        sample = usable if model == "base" else usable[usable["currency"] == model]
        yield from (
            {"model": model} | node for node in _nodes(study, sample.sort_values("bond_id"))
        )


def _questions(bonds: pd.DataFrame) -> dict[tuple[str, str], pd.Series]:
    """Each yes-or-no question's words for no and for yes, and the bonds' answers."""
    sectors, grade = bonds["sector"].fillna("unclassified"), bonds["is_high_yield"].astype(float)
    return {
        ("conventional", "green"): bonds["is_green"],
        ("short", "long"): bonds["is_long"],
        ("not high yield", "high yield"): grade == 1,
        ("not investment grade", "investment grade"): grade == 0,
        **{(f"not in {name}", f"in {name}"): sectors == name for name in sorted(set(sectors))},
    }


def _nodes(study: GreenStudy, bonds: pd.DataFrame) -> Iterator[Row]:
    if len(bonds) < study.min_bonds:
        reason = f"too few bonds: {len(bonds)} have a volatility, and it needs {study.min_bonds}"
        yield {"node": 0, "status": "skipped", "reason": reason, "bonds": len(bonds)}
        return
    questions, outcome = _questions(bonds), bonds["volatility_pct"].to_numpy(float)
    words, answers = list(questions), pd.concat(questions.values(), axis=1).to_numpy(float)
    tree = (
        DecisionTreeRegressor(
            max_depth=study.tree_depth,
            min_samples_leaf=study.tree_leaf_bonds,
            ccp_alpha=study.tree_gain_pct / 100 * outcome.var(),
            random_state=study.seed,
        )
        .fit(answers, outcome)
        .tree_
    )

    def walk(node: int, parent: int | None, path: list[str]) -> Iterator[Row]:
        children = (tree.children_left[node], tree.children_right[node])
        yield {
            "node": node,
            "status": "ok",
            "parent": parent,
            "depth": len(path),
            "is_leaf": bool(children[0] < 0),
            "rule": " and ".join(path) or "all bonds",
            "bonds": tree.n_node_samples[node],
            "volatility_pct": tree.value[node].item(),
        }
        if children[0] >= 0:
            for child, answer in zip(children, words[tree.feature[node]], strict=True):
                yield from walk(child, node, [*path, answer])

    yield from walk(0, None, [])
