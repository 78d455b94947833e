"""Scores every learner against its scikit-learn twin on the same splits.

Prints a Markdown table. Noise is the standard deviation, over the seeds, of the twin's mean score.
Exits with 1 if a learner fails, or is behind its twin by more than that. Build foldrace first.
"""

import argparse
import hashlib
import json
import subprocess
import sys
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import sklearn
from joblib import Parallel, delayed
from sklearn import discriminant_analysis as da
from sklearn import dummy, ensemble, linear_model, naive_bayes, neighbors, svm, tree
from sklearn.base import BaseEstimator
from sklearn.impute import SimpleImputer
from sklearn.model_selection import ShuffleSplit, StratifiedShuffleSplit, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

COMMAND = Path(__file__).resolve().parent.parent / "dist" / "cli" / "main.js"
CACHE = Path(tempfile.gettempdir()) / "foldrace-accuracy"
SEEDS = (0, 1, 2)
TEST_SIZE = 0.2
ROUNDING = 1e-9


@dataclass(frozen=True)
class Table:
    file: str
    target: str
    metric: str
    splits: int  # for each seed
    nu: float = 0  # feasible below twice the rarer class's share of any two classes
    separator: str = ","
    header: bool = True


@dataclass(frozen=True)
class Twin:
    spec: str  # foldrace's, as on the command line
    steps: tuple[BaseEstimator, ...]

    @property
    def model(self) -> str:
        return self.spec.split(":")[0]


TABLES = (
    Table("bank.csv", "y", "auc", splits=2, nu=0.15, separator=";"),
    Table("boston.csv", "medv", "r2", splits=5),
    Table("housing.csv", "median_house_value", "r2", splits=1),
    Table("mammography.csv", "column7", "auc", splits=3, nu=0.03, header=False),
    Table("letter-recognition.data", "column1", "auc", splits=1, nu=0.1, header=False),
)


def filled(spec: str, *steps: BaseEstimator) -> Twin:
    return Twin(spec, (SimpleImputer(strategy="median"), *steps))


def scaled(spec: str, estimator: BaseEstimator) -> Twin:
    return filled(spec, StandardScaler(), estimator)


def twins(table: Table) -> list[Twin]:
    kind = "Classifier" if table.metric == "auc" else "Regressor"
    boosting = getattr(ensemble, f"HistGradientBoosting{kind}")(early_stopping=False)
    both = [
        Twin("baseline", (getattr(dummy, f"Dummy{kind}")(),)),
        Twin("decision-tree", (getattr(tree, f"DecisionTree{kind}")(),)),
        Twin("random-forest", (getattr(ensemble, f"RandomForest{kind}")(),)),
        Twin("extra-trees", (getattr(ensemble, f"ExtraTrees{kind}")(),)),
        Twin("gradient-boosting:l2=0:nonNegative=false", (boosting,)),
        scaled("knn", getattr(neighbors, f"KNeighbors{kind}")()),
    ]
    if kind == "Regressor":
        return [
            *both,
            scaled("linear", linear_model.LinearRegression()),
            scaled("elastic-net:alpha=0.1:l1Ratio=0.5", linear_model.ElasticNet(alpha=0.1)),
        ]
    return [
        *both,
        filled("adaboost", ensemble.AdaBoostClassifier()),
        scaled("logistic", linear_model.LogisticRegression(max_iter=1000)),
        filled("naive-bayes", naive_bayes.GaussianNB()),
        scaled("lda", da.LinearDiscriminantAnalysis()),
        scaled("qda:shrinkage=0.01", da.QuadraticDiscriminantAnalysis(reg_param=0.01)),
        scaled("svm", svm.SVC(probability=True)),
        scaled(f"nu-svm:nu={table.nu}", svm.NuSVC(nu=table.nu, probability=True)),
    ]


def read(folder: Path, table: Table) -> tuple[np.ndarray, np.ndarray]:
    frame = pd.read_csv(
        folder / table.file, sep=table.separator, header=0 if table.header else None
    )
    if not table.header:
        frame.columns = [f"column{index + 1}" for index in frame.columns]
    features = pd.get_dummies(frame.drop(columns=table.target))
    return features.to_numpy(float), frame[table.target].to_numpy()


def twin_score(folder: Path, table: Table, twin: Twin, seed: int) -> float:
    """The mean over one seed's splits, cached under everything that it depends on."""
    warnings.simplefilter("ignore", FutureWarning)
    recipe = repr((sklearn.__version__, table, twin, seed, TEST_SIZE)).encode()
    cached = CACHE / hashlib.sha256(recipe + (folder / table.file).read_bytes()).hexdigest()
    if cached.exists():
        return float(cached.read_text())
    pipeline = sklearn.clone(make_pipeline(*twin.steps))
    if "random_state" in pipeline[-1].get_params():
        pipeline[-1].set_params(random_state=seed)
    splitter, scoring = (
        (StratifiedShuffleSplit, "roc_auc_ovr") if table.metric == "auc" else (ShuffleSplit, "r2")
    )
    splits = splitter(table.splits, test_size=TEST_SIZE, random_state=seed)
    x, y = read(folder, table)
    scores = cross_val_score(pipeline, x, y, cv=splits, scoring=scoring, error_score="raise")
    CACHE.mkdir(exist_ok=True)
    cached.write_text(str(scores.mean()))
    return float(scores.mean())


def our_score(folder: Path, table: Table, twin: Twin, seed: int) -> float:
    """The mean over one seed's splits, or NaN where the run fails."""
    task, method = (
        ("classification", "stratified-shuffle")
        if table.metric == "auc"
        else ("regression", "shuffle")
    )
    command = ["node", str(COMMAND), "compare", str(folder / table.file), "--json"]
    command += ["--target", table.target, "--task", task, "--metric", table.metric]
    command += ["--split", f"{method}:count={table.splits}:testSize={TEST_SIZE}"]
    command += ["--model", twin.spec, "--seed", str(seed)]
    run = subprocess.run(command, capture_output=True, text=True)
    if run.returncode != 0:
        print(f"{table.file}, {twin.model}: {run.stderr.strip()}", file=sys.stderr)
        return np.nan
    result = next(r for r in json.loads(run.stdout)["results"] if r["model"] == twin.model)
    mean = result["metrics"][table.metric]["mean"]
    return np.nan if mean is None else float(mean)


def verdict(lead: float, noise: float) -> str:
    if np.isnan(lead):
        return "failed"
    if abs(lead) <= noise + ROUNDING:
        return "level"
    return "ahead" if lead > 0 else "behind"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the tables are")
    parser.add_argument("--tables", nargs="+", choices=[table.file for table in TABLES])
    models = sorted({twin.model for table in TABLES for twin in twins(table)})
    parser.add_argument("--models", nargs="+", choices=models)
    parser.add_argument("--jobs", type=int, default=-1, help="processes for the twins (all cores)")
    parser.add_argument("--twins-only", action="store_true", help=f"only fill {CACHE}")
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    pairs = [
        (table, twin)
        for table in TABLES
        if table.file in (arguments.tables or [table.file])
        for twin in twins(table)
        if twin.model in (arguments.models or [twin.model])
    ]
    if not pairs:
        sys.exit("None of these models fits the task of these tables.")
    scores = Parallel(arguments.jobs)(
        delayed(twin_score)(arguments.folder, *pair, seed) for pair in pairs for seed in SEEDS
    )
    if arguments.twins_only:
        return 0
    print("| table | model | metric | foldrace | scikit-learn | noise | verdict |")
    print("| --- | --- | --- | ---: | ---: | ---: | --- |")
    verdicts = []
    for (table, twin), theirs in zip(pairs, np.reshape(scores, (-1, len(SEEDS))), strict=True):
        ours = np.mean([our_score(arguments.folder, table, twin, seed) for seed in SEEDS])
        noise = theirs.std(ddof=1)
        verdicts.append(verdict(ours - theirs.mean(), noise))
        figures = " | ".join(f"{value:.4f}" for value in (ours, theirs.mean(), noise))
        names = f"{table.file} | `{twin.spec}` | {table.metric}"
        print(f"| {names} | {figures} | {verdicts[-1]} |", flush=True)
    return int("behind" in verdicts or "failed" in verdicts)


if __name__ == "__main__":
    sys.exit(main())
