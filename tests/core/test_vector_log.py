import numpy as np
import pytest

from rtflow.core.jit import kernel
from rtflow.core.vector_log import log


@kernel
def logs(values):
    return np.array([log(value) for value in values])


def test_the_log_is_numpy_s(rng):
    values = np.concatenate([np.geomspace(1e-300, 1e300, 5001), rng.uniform(0.5, 2, 5000), [1.0]])
    assert logs(values) == pytest.approx(np.log(values), abs=1e-12)
    assert (logs(np.array([0.0, -1.0, np.nan])) == -np.inf).all()
