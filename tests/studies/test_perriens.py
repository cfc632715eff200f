import numpy as np
import pandas as pd
import pytest
from scipy import integrate

from rtflow.data.reader.jhu import read_jhu
from rtflow.models.state_space import process
from rtflow.scenarios import policy
from rtflow.studies.perriens import data


@pytest.mark.parametrize(("beta", "gamma", "error"), [(0.12, 0.08, 1e-8), (0.9, 0.3, 1e-4)])
def test_the_sir_step_matches_scipy(beta, gamma, error):
    def flows(_, state):
        return [-beta * state[0] * state[1], beta * state[0] * state[1] - gamma * state[1], gamma * state[1]]

    start = np.array([0.7, 0.2, 0.1])
    exact = integrate.solve_ivp(flows, (0, 1), start, rtol=1e-12, atol=1e-14).y[:, -1]
    assert process.expected(start, beta, gamma) == pytest.approx(exact, abs=error)


def test_inputs_and_policies_match_the_reference(shared, config, root):
    settings = {**config["perriens"], "policy": policy.with_tables(config["perriens"]["policy"], root.joinpath)}
    new = data.daily(
        {name: read_jhu(shared / "sources" / file) for name, file in settings["sources"].items()}, "France"
    )
    inputs, expected = (
        data.inputs(new, settings),
        pd.read_csv(shared / "reference/perriens/inputs.csv", parse_dates=["date"]),
    )
    pd.testing.assert_frame_equal(inputs[expected.columns], expected, check_dtype=False, rtol=1e-9)
    assert (inputs["flag"] != "").tolist() == (expected["new_recovered_raw"] < 0).tolist()

    later = data.later(new, inputs["date"].iloc[-1], settings)
    for name, rows in pd.read_csv(shared / "reference/perriens/scenarios.csv").groupby("scenario"):
        pieces = settings["policy"] + settings["scenarios"][name] + settings["every_scenario"]
        assert policy.factor(pieces, later["date"]) == pytest.approx(rows["pi"].to_numpy(), abs=1e-5)
        assert later["observed"].tolist() == rows["observed_x3_repaired"].tolist()
