"""Times workloads on foldrace and on its peers in turn: `race.py [OPTION ...] [WORKLOAD ...]`.

A peer runs as in a grid search: a fit for each candidate and split, side by side on all cores.
Its imports, reading, encoding and pool start-up are not timed. Our encoding and scoring are.
"""

import argparse
import itertools
import json
import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pandas as pd
import polars
import pyarrow.csv
import tables
from estimators import Spec, estimators
from joblib import Parallel, cpu_count, delayed
from sklearn import linear_model, metrics, model_selection

HERE = Path(__file__).resolve().parent
WORKLOADS = json.loads((HERE / "workloads.json").read_text())
CORES = cpu_count()
# Reported beside the others, which make "the fastest peer".
APART = ("oneDAL", "ydf")

# The part of the workload, the model within it, the peer, its seconds and its score.
Timing = tuple[str, str, str, float, float | None]
Wanted = Callable[[str], bool]


def timed(work: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    value = work(*arguments)
    return time.perf_counter() - start, value


def matrix(table: Any, target: str) -> tuple[Any, Any]:
    """One-hot columns and filled gaps, as a peer's user must make them."""
    x, y = pd.get_dummies(table.drop(columns=target)).astype(float), table[target]
    labels = y.to_numpy() if pd.api.types.is_numeric_dtype(y) else pd.factorize(y, sort=True)[0]
    return np.ascontiguousarray(x.fillna(x.median())), labels


def category_codes(table: Any, target: str) -> tuple[Any, list[int]]:
    """Text as whole numbers, and those columns' places, for a peer that splits on categories."""
    x = table.drop(columns=target)
    text = [name for name in x if not pd.api.types.is_numeric_dtype(x[name])]
    x = x.assign(**{name: pd.factorize(x[name])[0] for name in text})
    return np.ascontiguousarray(x, float), [x.columns.get_loc(name) for name in text]


def fit_score(model: Any, x: Any, y: Any, split: Any, metric: str, **fitting: Any) -> float:
    train, test = split
    model.fit(x[train], y[train], **fitting)
    if metric in ("r2", "accuracy"):
        return getattr(metrics, f"{metric}_score")(y[test], model.predict(x[test]))
    score = metrics.roc_auc_score if metric == "auc" else metrics.average_precision_score
    return score(y[test], model.predict_proba(x[test])[:, 1])


def splitter(spec: Spec) -> Any:
    if spec["method"] == "stratified-shuffle":
        return model_selection.StratifiedShuffleSplit(
            spec["count"], test_size=spec["testSize"], random_state=0
        )
    kind = model_selection.KFold if spec["method"] == "kfold" else model_selection.StratifiedKFold
    return kind(spec.get("count", 5), shuffle=True, random_state=0)


def expand(spec: Spec) -> list[Spec]:
    axes = [value if isinstance(value, list) else [value] for value in spec.values()]
    return [dict(zip(spec, values, strict=True)) for values in itertools.product(*axes)]


def search(name: str, work: Spec, table: Any, wanted: Wanted) -> Iterator[Timing]:
    x, y = matrix(table, work["target"])
    codes, text = category_codes(table, work["target"])
    splits = list(splitter(work["splits"]).split(x, y))
    for spec in work["models"]:
        grid = [estimators(each, work["metric"] == "r2", 1, False) for each in expand(spec)]
        inputs = x.astype(np.float32) if spec["model"] == "mlp" else x
        entries: list[tuple[str, str, Any, Spec]] = [(peer, peer, inputs, {}) for peer in grid[0]]
        if text and "LightGBM" in grid[0]:
            entries.append(
                ("LightGBM on categories", "LightGBM", codes, {"categorical_feature": text})
            )
        for label, peer, rows, fitting in entries:
            if not wanted(peer):
                continue
            tasks = [
                delayed(fit_score)(makers[peer](), rows, y, split, work["metric"], **fitting)
                for makers in grid
                for split in splits
            ]
            with Parallel(CORES) as pool:
                pool(tasks[:CORES])
                seconds, scores = timed(pool, tasks)
            best = np.reshape(scores, (len(grid), -1)).mean(axis=1).max()
            yield name, spec["model"], label, seconds, best


def single_fit(name: str, work: Spec, table: Any, wanted: Wanted) -> Iterator[Timing]:
    x, y = matrix(table, work["target"])
    cut = work["trainRows"]
    for peer, make in estimators(work["models"][0], False, CORES, True).items():
        if wanted(peer):
            seconds, model = timed(make().fit, x[:cut], y[:cut])
            predicting, scores = timed(model.predict_proba, x[cut:])
            yield name, "", peer, seconds, metrics.roc_auc_score(y[cut:], scores[:, 1])
            yield f"{name}-predict", "", peer, predicting, None


def load(path: Path) -> Iterator[Timing]:
    readers: dict[str, Callable[[Path], Any]] = {
        "pandas": pd.read_csv,
        "Polars": polars.read_csv,
        "PyArrow": pyarrow.csv.read_csv,
        "DuckDB": lambda file: duckdb.read_csv(str(file)).to_arrow_table(),
    }
    for peer, read in readers.items():
        yield "load", "", peer, min(timed(read, path)[0] for _ in range(3)), None
    frame, parquet, csv = polars.read_csv(path), Path(f"{path}.parquet"), Path(f"{path}.peer.csv")
    works: dict[str, Callable[[], Any]] = {
        "parquet-write": lambda: frame.write_parquet(parquet, compression="snappy"),
        "parquet-read": lambda: polars.read_parquet(parquet),
        "csv-write": lambda: frame.write_csv(csv),
    }
    for part, work in works.items():
        yield part, "", "Polars", min(timed(work)[0] for _ in range(3)), None
    parquet.unlink()
    csv.unlink()


def peers(name: str, path: Path, wanted: Wanted) -> Iterator[Timing]:
    work = WORKLOADS[name]
    if name == "load":
        yield from load(path)
        return
    table = tables.read(path)
    if name == "auc":
        yield (
            name,
            "",
            "scikit-learn",
            *timed(
                metrics.roc_auc_score, table["label"].to_numpy(np.uint8), table["score"].to_numpy()
            ),
        )
    elif "alphas" in work:
        model = linear_model.ElasticNetCV(
            l1_ratio=work["models"][0]["l1Ratio"],
            alphas=np.logspace(0, -4, work["alphas"]),
            cv=5,
            n_jobs=CORES,
        )
        seconds, _ = timed(model.fit, *matrix(table, work["target"]))
        yield name, "", "scikit-learn", seconds, model.mse_path_.mean(axis=2).min()
    else:
        yield from (single_fit if "trainRows" in work else search)(name, work, table, wanted)


def our_results(name: str, path: Path, **environment: str) -> Spec:
    command = ["node", str(HERE / "ours.mjs"), name, str(path)]
    return json.loads(subprocess.check_output(command, env=os.environ | environment))


def fastest(timings: list[Timing]) -> float:
    """The sum, over the models, of the fastest peer for each."""
    models = {timing[1] for timing in timings}
    return sum(min(timing[3] for timing in timings if timing[1] == model) for model in models)


def report(part: str, ours: Spec, timings: list[Timing]) -> None:
    print(
        f"{part}: {ours['seconds']:.3f} s"
        + (f", score {ours['score']:.4f}" if "score" in ours else "")
    )
    for _, model, peer, seconds, score in timings:
        print(
            f"  {peer} {model}: {seconds:.3f} s" + ("" if score is None else f", score {score:.4f}")
        )
    common = [timing for timing in timings if timing[2] not in APART]
    if common:
        print(f"  {fastest(common) / ours['seconds']:.1f}x the fastest peer", flush=True)
    for peer in APART:
        own = [timing for timing in timings if timing[2] == peer]
        if own:
            print(
                f"  {fastest(common + own) / ours['seconds']:.1f}x with {peer} among the peers",
                flush=True,
            )


PEAK = "; import resource; print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000)"


def footprint() -> None:
    """Whole processes: the peak memory of reading a table and boosting on it, and the start-up."""
    path = tables.path_of("dense.csv")
    ours = (
        "const f = require('foldrace'); f.readTable(process.argv[1])"
        ".then((t) => f.fit(t.slice(0, 8e5), { target: 'y', model: 'gradient-boosting' }))"
        ".then(() => console.log(Math.floor(process.resourceUsage().maxRSS / 1000)))"
    )
    theirs = (
        "import sys, lightgbm, pandas; t = pandas.read_csv(sys.argv[1])[:800_000]; y = t.pop('y')"
        "; lightgbm.LGBMClassifier(verbose=-1).fit(t, y)" + PEAK
    )
    for name, command in {
        "foldrace": ["node", "-e", ours],
        "LightGBM": [sys.executable, "-c", theirs],
    }.items():
        # Through a shell, since a direct child inherits this process's peak.
        peak = subprocess.check_output(["sh", "-c", '"$@"; exit', "sh", *command, str(path)])
        print(f"peak memory, {name}: {int(peak)} MB")
    small = str(tables.path_of("titanic-train.csv"))
    starts = {
        "foldrace compare": ["node", "dist/cli/main.js", "compare", small, "--target", "Survived"],
        "import sklearn.ensemble": [sys.executable, "-c", "import sklearn.ensemble"],
    }
    for name, command in starts.items():
        run = partial(subprocess.run, command, capture_output=True, check=True)
        print(f"{name}: {np.median([timed(run)[0] for _ in range(5)]):.3f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only", help="time no other peer, where there is a choice; ydf is timed only so"
    )
    parser.add_argument("--avx2", action="store_true", help="also time foldrace without AVX-512")
    parser.add_argument("workloads", nargs="*", help=", ".join([*WORKLOADS, "footprint"]))
    arguments = parser.parse_args()

    def wanted(peer: str) -> bool:
        return peer == arguments.only if arguments.only else peer != "ydf"

    os.environ["PYTHONWARNINGS"] = "ignore"
    warnings.simplefilter("ignore")
    for name in arguments.workloads or [*WORKLOADS, "footprint"]:
        if name == "footprint":
            footprint()
            continue
        path = tables.path_of(WORKLOADS[name]["file"])
        path.read_bytes()  # into the page cache, for both sides
        print(f"\n{path.name}")
        ours = our_results(name, path)
        timings = list(peers(name, path, wanted))
        narrow = our_results(name, path, FOLDRACE_SIMD="avx2") if arguments.avx2 else {}
        for part, result in ours.items():
            report(part, result, [timing for timing in timings if timing[0] == part])
            if narrow:
                print(f"  foldrace on AVX2: {narrow[part]['seconds']:.3f} s", flush=True)


if __name__ == "__main__":
    main()
