"""The state-space model: the least bulk ESS per CPU-second, warm-up included, beside JAGS if it is here."""

import resource
import shutil
from collections.abc import Iterator

import numpy as np
import pandas as pd
import perriens_in_jags
from common import CONFIG, Result, cpu_timed

from rtflow.core.diagnostics import convergence
from rtflow.models.state_space import model

JAGS = 7  # Measured separately on this kind of machine.


def results() -> Iterator[Result]:
    settings, weeks = CONFIG["perriens"], perriens_in_jags.weeks()
    infected, removed, policy = weeks[["Y_I", "Y_R", "pi"]].to_numpy().T
    given = infected, removed, policy, settings["priors"], np.random.default_rng(1)
    model.fit(*given, draws=10, warmup=10)  # Compile.
    fit, seconds = cpu_timed(lambda: model.fit(*given, **settings["sampler"]))
    peer = (_jags(weeks), "JAGS on the thesis's program") if shutil.which("jags") else (JAGS, "JAGS (stated)")
    yield Result("worst parameter", "ESS/s", fit.convergence.ess_bulk / seconds, *peer, target=100)


def _jags(weeks: pd.DataFrame) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    draws = perriens_in_jags.chain(weeks, seed=1)
    seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
    return convergence({name: values[None] for name, values in draws.items()}).ess_bulk / seconds
