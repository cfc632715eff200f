"""Perriens's model in JAGS, at the thesis's length:  python benchmarks/perriens_in_jags.py

The thesis states no Monte Carlo error. This prints what its chains would be worth, and what its program gives: the
columns `draws` and `without` of config/published/perriens.csv. It needs the command `jags`, and five minutes.

The program in the thesis's appendix differs from its text, and so from rtflow, in two ways that this script follows.
New infections are added to S, not taken from it. And the prior on the first state has a concentration of 1.
"""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from common import CONFIG, ROOT, source

from rtflow.core.diagnostics import convergence
from rtflow.core.summary import posterior_table
from rtflow.core.types import Array
from rtflow.data.reader.jhu import read_jhu
from rtflow.scenarios import policy
from rtflow.studies.perriens import data

CHAINS, ADAPT, BURN_IN, ITERATIONS, THIN = 4, 50_000, 12_500, 62_500, 10  # The thesis adapts for longer still.
WATCHED = ("beta", "gamma", "R0", "kappa", "lambda_I", "lambda_R", "last_S", "last_I", "last_R")
MODEL = """model {
  R0 ~ dlnorm(R0_prior[1], 1 / R0_prior[2])
  gamma ~ dlnorm(gamma_prior[1], 1 / gamma_prior[2])
  beta <- R0 * gamma
  kappa ~ dgamma(kappa_prior[1], kappa_prior[2])
  lambda_I ~ dgamma(lambda_I_prior[1], lambda_I_prior[2])
  lambda_R ~ dgamma(lambda_R_prior[1], lambda_R_prior[2])
  theta[1, 1:3] ~ ddirch(first_state)
  for (t in 1:length(pi)) {
    new[t, 1] <- 0
    gone[t, 1] <- 0
    for (k in 1:4) {
      now[t, k] <- theta[t, 2] + ahead[k] * (new[t, k] - gone[t, k])
      new[t, k + 1] <- beta * pi[t] * (theta[t, 1] + ahead[k] * new[t, k]) * now[t, k]
      gone[t, k + 1] <- gamma * now[t, k]
    }
    infections[t] <- inprod(weight, new[t, 2:5])
    removals[t] <- inprod(weight, gone[t, 2:5])
    f[t, 1] <- theta[t, 1] + infections[t]
    f[t, 2] <- theta[t, 2] + infections[t] - removals[t]
    f[t, 3] <- theta[t, 3] + removals[t]
    theta[t + 1, 1:3] ~ ddirch(kappa * f[t, 1:3])
    Y_I[t] ~ dbeta(lambda_I * theta[t + 1, 2], lambda_I * (1 - theta[t + 1, 2]))
    Y_R[t] ~ dbeta(lambda_R * theta[t + 1, 3], lambda_R * (1 - theta[t + 1, 3]))
  }
  last_S <- theta[length(pi) + 1, 1]
  last_I <- theta[length(pi) + 1, 2]
  last_R <- theta[length(pi) + 1, 3]
}"""


def weeks() -> pd.DataFrame:
    """The thesis's fitted weeks."""
    settings = {**CONFIG["perriens"], "policy": policy.with_tables(CONFIG["perriens"]["policy"], ROOT.joinpath)}
    jhu = {name: read_jhu(source(file)) for name, file in settings["sources"].items()}
    return data.inputs(data.daily(jhu, settings["country"]), settings)


def _in_r(values: dict[str, Array]) -> str:
    lines = []
    for name, array in values.items():
        numbers = f"c({', '.join(map(str, np.ravel(array, order='F')))})"
        lines.append(
            f'"{name}" <- ' + (f"structure({numbers}, .Dim=c{np.shape(array)})" if np.ndim(array) > 1 else numbers)
        )
    return "\n".join(lines) + "\n"


def chain(inputs: pd.DataFrame, seed: int) -> dict[str, Array]:
    priors, seen = CONFIG["perriens"]["priors"], inputs[["Y_I", "Y_R"]].to_numpy()
    states = np.column_stack([1 - seen.sum(axis=1), seen])
    given = {name: inputs[name].to_numpy() for name in ("Y_I", "Y_R", "pi")}
    given |= {"first_state": states[0]}
    given |= {f"{name}_prior": np.array(priors[name]) for name in priors.keys() - {"first_state"}}
    given |= {"ahead": np.array([0, 0.5, 0.5, 1]), "weight": np.array([1, 2, 2, 1]) / 6}
    start = _in_r({"theta": np.vstack([states[0], states]), "kappa": np.array(7000)})
    commands = ["model in model.bug", "data in data.R", "compile", "parameters in start.R", "initialize"]
    commands += [f"adapt {ADAPT}", f"update {BURN_IN}", *(f"monitor {name}, thin({THIN})" for name in WATCHED)]
    commands += [f"update {ITERATIONS}", "coda *"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.bug").write_text(MODEL)
        (folder / "data.R").write_text(_in_r(given))
        (folder / "start.R").write_text(f'{start}".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- {seed}\n')
        (folder / "run.cmd").write_text("\n".join(commands) + "\n")
        subprocess.run(["jags", "run.cmd"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        return dict(zip(WATCHED, np.loadtxt(folder / "CODAchain1.txt")[:, 1].reshape(len(WATCHED), -1), strict=True))


if __name__ == "__main__":
    inputs = weeks()
    chains = [chain(inputs, seed) for seed in range(1, CHAINS + 1)]
    draws = {name: np.array([each[name] for each in chains]) for name in WATCHED}
    checked = pd.DataFrame(convergence({name: values}) for name, values in draws.items())
    print(posterior_table(draws).join(checked[["rhat", "ess_bulk"]]).to_string())
