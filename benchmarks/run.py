"""Run the benchmarks: `python benchmarks/run.py [NAME ...]`. Keep the machine otherwise idle."""

import importlib
import os
import sys
from pathlib import Path

if __name__ == "__main__":
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ[variable] = "1"
    known = [path.stem.removeprefix("bench_") for path in sorted(Path(__file__).parent.glob("bench_*.py"))]
    if unknown := set(sys.argv[1:]) - set(known):
        sys.exit(f"No benchmark {', '.join(unknown)}. Choose from {', '.join(known)}.")
    for name in sys.argv[1:] or known:
        for result in importlib.import_module(f"bench_{name}").results():
            print(f"[{name}] {result}", flush=True)
