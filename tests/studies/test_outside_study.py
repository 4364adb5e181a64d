"""The study in toy/ is installed beside bondloom, with one line, and works like any of ours."""

import os
import shutil
from pathlib import Path

import pandas as pd
import pytest

from bondloom.pipeline import catalogue
from bondloom.pipeline.calculation import Calculation
from bondloom.pipeline.python_models import python_model
from bondloom.workspace.errors import BuildError
from support.processes import command
from support.workspaces import RULEBOOK, bond, flat_prices, query, values, write

STUDY = 'kind = "toy"\nindex = "a"\ndays = 2'


def install(site):
    """Gives the command, as it runs with the toy on its path."""
    shutil.copytree(Path(__file__).with_name("toy"), site / "toy")
    about = site / "toy-1.dist-info"
    about.mkdir()
    (about / "METADATA").write_text("Name: toy\nVersion: 1\n")
    (about / "entry_points.txt").write_text("[bondloom.studies]\ntoy = toy\n")
    places = {"PYTHONPATH": str(site), "XDG_CACHE_HOME": str(site / "cache")}
    return lambda *arguments: command(*arguments, env=os.environ | places)


@pytest.fixture(scope="module")
def with_toy(tmp_path_factory):
    return install(tmp_path_factory.mktemp("site"))


@pytest.fixture(scope="module")
def root(with_toy, tmp_path_factory):
    root = tmp_path_factory.mktemp("outside")
    assert with_toy("init", root).returncode == 0
    prices = [*flat_prices("A", last="2024-02-13"), *flat_prices("A", "2024-02-14", price=103.0)]
    write(root, {"a": RULEBOOK}, {"best": STUDY}, bonds=[bond()], prices=prices)
    done = with_toy("build", root)
    assert "Studies: best (toy)." in done.stdout, done.stderr
    return root


def test_it_has_a_template(root):
    assert "## How many days to list.\n# days = 3" in (root / "studies/toy.toml").read_text()


def test_its_keys_and_what_they_name_are_validated(with_toy, tmp_path):
    studies = {"few": STUDY.replace("2", "0"), "lost": STUDY}
    done = with_toy("check", write(tmp_path, studies=studies))
    assert done.returncode == 2
    assert "studies/few.toml, line 3, key days: 0 is not allowed" in done.stderr
    assert "studies/lost.toml, line 2, key index: 'a' is not an index" in done.stderr


def test_its_models_are_built_and_published(root):
    best = query(root, "FROM toy_best_days ORDER BY place")
    assert list(best["study_id"]) == ["best"] * 2
    # The price rises by 3, and accrued interest from 2.39 to 2.40.
    assert best["daily_return"][0] == pytest.approx(105.40 / 102.39 - 1)
    keys = "SELECT column_name FROM table_keys WHERE table_name = 'toy_returns' ORDER BY position"
    assert values(root, keys) == ["study_id", "level_date"]


def test_it_is_reported_with_its_warning(with_toy, root):
    assert with_toy("report", root).returncode == 0
    page = (root / "reports/studies/best.html").read_text(encoding="utf-8")
    assert all(
        text in page for text in ("2.94%", "14 Feb 2024", "Study best: it has only 42 days.")
    )
    assert "studies/best.html" in (root / "reports/index.html").read_text(encoding="utf-8")


def test_without_its_package_it_is_refused_by_name(root):
    for word, cause in (("report", "kind toy is not installed"), ("check", "not a kind of study")):
        done = command(word, root)
        assert (done.returncode, cause in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("word", "was", "now", "cause"),
    [
        ("init", "from .checks", "from absent", "The study toy, of the package toy, cannot be"),
        ("check", '"toy_studies"', '"ratings"', "another name for its table raw.ratings"),
    ],
)
def test_a_package_that_cannot_serve_is_named(tmp_path, word, was, now, cause):
    with_toy, source = install(tmp_path), tmp_path / "toy/__init__.py"
    source.write_text(source.read_text().replace(was, now))
    done = with_toy(word, write(tmp_path / "workspace"))
    assert (done.returncode, cause in done.stderr, "Traceback" in done.stderr) == (1, True, False)


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("name studies.liquidity, kind FULL", "liquidity.sql both define studies.liquidity"),
        ("name studies.index_levels, kind FULL", "both published as index_levels"),
        ("name studies.builds, kind FULL", "history.builds are both published as builds"),
        ("kind FULL, name studies.mine", "mine.sql must name its model first"),
    ],
)
def test_a_model_can_neither_replace_one_of_ours_nor_vanish(tmp_path, monkeypatch, header, cause):
    (tmp_path / "models").mkdir()
    model = f"MODEL ({header}, grain n, tags [published]);\nSELECT 1::INT AS n"
    (tmp_path / "models/mine.sql").write_text(model)
    roots = [*catalogue.model_roots(), tmp_path]
    monkeypatch.setattr(catalogue, "model_roots", lambda: roots)
    monkeypatch.setattr(catalogue, "model_names", catalogue.model_names.__wrapped__)
    with pytest.raises(BuildError, match=cause):
        catalogue.published_tables.__wrapped__()


def test_a_misspelt_column_or_kind_does_not_publish_nothing():
    calculation = Calculation("pandas:DataFrame", ["a"], None, {"mean_level": "DOUBLE"})
    with pytest.raises(ValueError, match="a column mean_lvl, and none called mean_level"):
        calculation.rows(lambda _: pd.DataFrame({"mean_lvl": [1]}))
    with pytest.raises(BuildError, match="'Green', which is no kind"):
        python_model("studies.x", "", function="", inputs=[], key=[], columns={}, study="Green")
