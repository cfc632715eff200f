import pytest

import rtflow


@pytest.fixture
def read(tmp_path):
    def run(content, **options):
        (tmp_path / "in.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return rtflow.read(tmp_path / "in.csv", **options)

    return run
