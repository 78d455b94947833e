"""The error of `foldrace forecast` inside the history of each set, for choosing its defaults.

`forecast.py FOLDER [SET ...]`, where FOLDER has an index.json and NAME.csv.gz for each set. The
last `horizon` periods of each series are never read: the periods before them are forecast instead.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import pandas as pd

MAIN = Path(__file__).resolve().parents[1] / "dist" / "cli" / "main.js"


def score(folder: Path, case: dict[str, Any], scratch: Path) -> float:
    series, target, horizon = case["series"], case["target"], case["horizon"]
    keys = [*series, case["time"]]
    table = pd.read_csv(folder / f"{case['name']}.csv.gz").sort_values(keys)
    left = table.groupby(series).cumcount(ascending=False)
    history, test = table[left >= 2 * horizon], table[left.between(horizon, 2 * horizon - 1)]
    history.to_csv(scratch / "history.csv", index=False)
    flags = [word for name in series for word in ("--series", name)]
    if case.get("future"):
        test[[*keys, *case["future"]]].to_csv(scratch / "future.csv", index=False)
        flags += ["--future", str(scratch / "future.csv")]
    if not case.get("freq"):
        flags += ["--season", str(case["season"])]
    flags += ["--target", target, "--time", case["time"], "--horizon", str(horizon)]
    flags += ["--level", "0.8", "--json", "--out", str(scratch / "out.csv")]
    started = time.perf_counter()
    command = ["node", str(MAIN), "forecast", str(scratch / "history.csv"), *flags]
    found = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    seconds = time.perf_counter() - started

    both = test.merge(pd.read_csv(scratch / "out.csv"), on=keys)
    changes = history.groupby(series)[target].diff(case["season"]).abs()
    scale = history.assign(change=changes).groupby(series)["change"].mean()
    misses = both.assign(miss=(both[target] - both["prediction"]).abs())
    mase = float((misses.groupby(series)["miss"].mean() / scale)[scale > 0].mean())
    covered = both[target].between(both["lower"], both["upper"]).mean()
    print(f"{case['name']:12} MASE {mase:.4f}, covered {covered:.2f}, {seconds:.1f} s")
    print(*(f"{r['model'][:14]} {r['mase']:.3f} {r['weight']:.0%};" for r in found["results"]))
    return mase


def main(folder: Path, names: list[str]) -> None:
    cases = json.loads((folder / "index.json").read_text())
    with tempfile.TemporaryDirectory() as scratch:
        chosen = [case for case in cases if not names or case["name"] in names]
        errors = [score(folder, case, Path(scratch)) for case in chosen]
    print(f"geometric mean {geometric_mean(errors):.4f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
