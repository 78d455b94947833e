"""Writes the tables that the portfolio is chosen on: tables.py OUT DATA TRAINING_ROWS

DATA is the folder of real data that the tests use. TRAINING_ROWS holds NAME-train.csv for each
table in DATA/suite/index.json: the test rows of the suite and of DATA/arena are never used.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn import datasets

MOST_ROWS = {"binary": 4500, "regression": 4500, "multiclass": 2400}
# TabArena's copies of tables that come from another source too.
ALREADY_THERE = {
    "bank-marketing",
    "concrete_compressive_strength",
    "credit-g",
    "healthcare_insurance_expenses",
    "wine_quality",
}

Table = tuple[str, str, str, pd.DataFrame]  # name, task, target, rows


def of_arrays(name: str, task: str, features: np.ndarray, target: np.ndarray) -> Table:
    return name, task, "y", pd.DataFrame(features).add_prefix("x").assign(y=target)


def real(data: Path, training_rows: Path) -> Iterator[Table]:
    for case in json.loads((data / "suite/index.json").read_text()):
        path = training_rows / f"{case['name']}-train.csv"
        rows = pd.read_csv(path, dtype=str, keep_default_na=False)
        yield case["name"], case["task"], case["target"], rows

    for name, case in json.loads((data / "arena/index.json").read_text()).items():
        if name in ALREADY_THERE:
            continue
        rows = pd.read_csv(data / f"arena/{name}.csv.gz", dtype=str, keep_default_na=False)
        yield (
            name,
            case["task"],
            case["target"],
            rows.query("split == 'train'").drop(columns="split"),
        )

    def headless(name: str) -> pd.DataFrame:
        return pd.read_csv(data / name, header=None, skipinitialspace=True).add_prefix("x")

    yield "adult", "binary", "x14", headless("adult.data")
    yield "mammography", "binary", "x6", headless("mammography.csv")
    yield "letters", "multiclass", "x0", headless("letter-recognition.data").query("x0 < 'I'")
    yield "bank", "binary", "y", pd.read_csv(data / "bank.csv", sep=";")
    yield "titanic", "binary", "Survived", pd.read_csv(data / "titanic-train.csv")
    yield "boston", "regression", "medv", pd.read_csv(data / "boston.csv")
    yield "housing", "regression", "median_house_value", pd.read_csv(data / "housing.csv")
    yield of_arrays("cancer", "binary", *datasets.load_breast_cancer(return_X_y=True))
    yield of_arrays("diabetes", "regression", *datasets.load_diabetes(return_X_y=True))


def generated() -> Iterator[Table]:
    yield of_arrays(
        "friedman", "regression", *datasets.make_friedman1(3000, 15, noise=1, random_state=0)
    )
    clusters = datasets.make_classification(4000, 30, n_informative=8, flip_y=0.1, random_state=0)
    yield of_arrays("clusters", "binary", *clusters)
    random = np.random.default_rng(0)
    x = random.normal(size=(4000, 12))
    rate = np.exp(0.5 * x[:, 0] + 0.8 * (x[:, 1] > 0.5) * (x[:, 2] < 0) + 0.3 * np.abs(x[:, 3]))
    yield of_arrays("counts", "regression", x, random.poisson(3 * rate))


def main(out: Path, data: Path, training_rows: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    index = []
    for name, task, target, rows in [*real(data, training_rows), *generated()]:
        sample = rows.sample(min(len(rows), MOST_ROWS[task]), random_state=0)
        sample.to_csv(out / f"{name}.csv", index=False)
        index.append({"name": name, "task": task, "target": target})
    (out / "index.json").write_text(json.dumps(index))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
