import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtflow.core.draws import arviz, save_draws
from rtflow.core.files import file_name, replacing
from rtflow.core.tables import read_table, write_table


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing_else(tmp_path):
    target = tmp_path / "table.csv"
    target.write_text("old")
    with pytest.raises(ZeroDivisionError), replacing(target) as scratch:
        scratch.write_text("half")
        raise ZeroDivisionError
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("table.csv", "old")]


def test_names_survive_a_round_trip_and_are_no_formulas(tmp_path):
    names = ["NA", "01", "=1+1", "'=1+1", "@x", "-", "Côte d'Ivoire", "a,b"]
    write_table(pd.DataFrame({"region": names, "count": -1.0}), tmp_path / "t.csv")
    assert read_table(tmp_path / "t.csv")["region"].tolist() == names
    assert not [line for line in (tmp_path / "t.csv").read_text().splitlines() if line[0] in "=@-+"]


@given(st.text(), st.text())
def test_two_names_never_share_a_file(first, second):
    assert (file_name(first).lower() == file_name(second).lower()) == (first == second)
    assert file_name(first).replace("_", "").replace("-", "").isalnum()


def test_arviz_opens_saved_draws(tmp_path, rng):
    draws = rng.normal(size=(2, 10, 3))
    save_draws(tmp_path / "d.nc", {"R": draws}, {"R": ["day"]}, {"day": [1, 2, 3]}, {"data": "simulated"})
    posterior = arviz().from_netcdf(tmp_path / "d.nc").posterior
    assert (posterior["R"].sel(day=2).to_numpy() == draws[..., 1]).all()
    assert posterior.attrs["data"] == "simulated"
