import pytest

from rtflow.workflow import code

BELOW = {"core", "data", "reporting", "models", "forecast", "pooling", "scenarios"}
ALLOWED = {
    "core": set(),
    "data": {"core"},
    "reporting": {"core", "data"},
    "models": {"core"},
    "forecast": {"core", "models"},
    "pooling": {"core", "forecast"},
    "scenarios": {"core"},
    "analysis": BELOW,
    "studies": BELOW | {"analysis"},
    "figures": BELOW - {"models", "reporting", "forecast", "pooling"},
    "workflow": BELOW,
}


@pytest.mark.parametrize("layer", ALLOWED)
def test_imports_point_one_way(layer):
    for path in (code.PACKAGE / layer).rglob("*.py"):
        used = {name.split(".")[1] for name in code.imports(path) if name.startswith("rtflow.")}
        draws = {"figures"} if path.stem.endswith("figures") else set()  # A paper's figures are with its study.
        assert used <= {layer, "__version__", *ALLOWED[layer], *draws}, path


def test_an_edit_to_any_file_of_the_reader_is_noticed():
    watched = code.closure(code.PACKAGE / "workflow/batches.py")
    assert set(code.PACKAGE.glob("data/reader/*/[!_]*.py")) <= watched


def test_no_step_of_the_reader_imports_a_later_one():
    steps = ["open", "describe", "choose", "build", "reading"]
    for at, step in enumerate(steps[:-1]):
        used = {name for path in (code.PACKAGE / "data/reader" / step).glob("*.py") for name in code.imports(path)}
        inside = {name.split(".")[3] for name in used if name.startswith("rtflow.data.reader.")}
        assert inside and not inside & set(steps[at + 1 :]), step
