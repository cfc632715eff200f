import numpy as np
import pytest

from rtflow.core.errors import InputError
from rtflow.scenarios import policy

DATES = np.datetime64("2021-01-01") + np.arange(8)


@pytest.mark.parametrize(
    ("pieces", "expected"),
    [
        ([], [1] * 8),
        ([{"kind": "step", "start": "2021-01-03", "end": 6, "value": 0.5}], [1, 1, 0.5, 0.5, 0.5, 0.5, 1, 1]),
        ([{"kind": "weekly_cycle", "days": 2, "value": 0.2}], [1, 1, 1, 1, 1, 0.2, 0.2, 1]),
        (
            [{"kind": "step", "value": "fitted"}, {"kind": "ramp", "start": 2, "end": 6, "value": 1}],
            [0.6, 0.6, 0.6, 0.7, 0.8, 0.9, 1, 1],
        ),
        (
            [{"kind": "vaccination", "start": 1, "end": 4, "amount": 0.2, "days": 2}],
            [1, 1, 0.9, 0.8, 0.7, 0.7, 0.7, 0.7],
        ),
        ([{"kind": "growth", "rate": 7 * np.log(2)}], 2.0 ** np.arange(8)),
    ],
)
def test_pieces(pieces, expected):
    assert policy.factor(pieces, DATES, fitted=0.6) == pytest.approx(expected)


def test_a_table_is_steps_in_date_order(tmp_path):
    (tmp_path / "t.csv").write_text("date,value,measure\n2021-01-07,0.8,eased\n2021-01-02,0.3,closed\n")
    pieces = policy.with_tables([{"kind": "table", "file": "t.csv"}], tmp_path.joinpath)
    assert policy.factor(pieces, DATES) == pytest.approx([1, 0.3, 0.3, 0.3, 0.3, 0.3, 0.8, 0.8])


@pytest.mark.parametrize(
    ("piece", "words"),
    [
        ({"kind": "vaccination", "amount": 0.3, "days": 1}, "-0.2 on 2021-01-05"),
        ({"kind": "step", "start": 3, "value": 1.5}, "1.5 on 2021-01-04, but must be between 0 and 1"),
        ({"kind": "ramp", "start": 3, "end": 3, "value": 0}, "not after its start"),
        ({"kind": "step", "value": "fitted"}, "nothing is fitted"),
    ],
)
def test_an_impossible_policy_is_refused(piece, words):
    with pytest.raises(InputError, match=words):
        policy.factor([piece], DATES, highest=1)
