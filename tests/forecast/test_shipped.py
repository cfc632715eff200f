"""The script that writes the shipped values, and the other scripts in benchmarks/, keep up with the library."""

import importlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rtflow.forecast import shipped, trees

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"


@pytest.fixture(autouse=True)
def benchmarks_can_be_imported(monkeypatch):
    monkeypatch.syspath_prepend(BENCHMARKS)


def test_the_script_fits_every_shipped_value(rng):
    script, cases, fit_trees = map(importlib.import_module, ("fit_forecast", "forecast_cases", "fit_trees"))
    waves = rng.poisson(100 * np.exp(np.sin(np.arange(40) / 4)), (3, 40))
    table = pd.DataFrame(waves.T, columns=list("abc")).assign(date=pd.date_range("2021-03-07", periods=40, freq="7D"))
    made = cases._cases(*cases._backtest(table.melt("date", var_name="region", value_name="cases"), (5, 2), 6))
    learnt = fit_trees.fit(fit_trees.examples(pd.concat([table.set_index("date")] * 6)))
    assert trees.from_texts(learnt)[0].feature_name() == trees.load()[0].feature_name()
    values = script.fit([script.DataSet("hub", made, learnt)])
    assert {group: list(each) for group, each in values.items()} == {
        group: list(each) for group, each in shipped.load().items()
    }
    assert np.isfinite([value for group in values.values() for value in group.values()]).all()


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(path.stem for path in BENCHMARKS.glob("bench_*.py")))
def test_a_benchmark_can_be_imported(name):
    assert callable(importlib.import_module(name).results)
