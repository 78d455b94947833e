"""Each peer's estimator for one of our candidates, with the same settings."""

from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np
from sklearn import discriminant_analysis, ensemble, linear_model, naive_bayes, neural_network, tree
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

Spec = dict[str, Any]
Makers = dict[str, Callable[[], Any]]


class Yggdrasil:
    """Yggdrasil Decision Forests behind scikit-learn's method names."""

    def __init__(self, learner: str, regression: bool, **settings: Any) -> None:
        self.learner, self.regression, self.settings = learner, regression, settings

    @staticmethod
    def columns(x: Any) -> dict[str, Any]:
        return {f"x{index}": column for index, column in enumerate(x.T)}

    def fit(self, x: Any, y: Any) -> "Yggdrasil":
        ydf = import_module("ydf")
        task = ydf.Task.REGRESSION if self.regression else ydf.Task.CLASSIFICATION
        learner = getattr(ydf, self.learner)(label="y", task=task, **self.settings)
        self.model = learner.train(self.columns(x) | {"y": y}, verbose=0)
        return self

    def predict(self, x: Any) -> Any:
        return self.model.predict(self.columns(x))

    def predict_proba(self, x: Any) -> Any:
        positive = self.predict(x)
        return np.column_stack([1 - positive, positive])


def with_onedal(module: str, name: str, scaled: bool, **settings: Any) -> Makers:
    """scikit-learn's estimator, and Intel's of the same name."""

    def maker(package: str) -> Callable[[], Any]:
        def make() -> Any:
            estimator = getattr(import_module(f"{package}.{module}"), name)(**settings)
            return make_pipeline(StandardScaler(), estimator) if scaled else estimator

        return make

    packages = {"scikit-learn": "sklearn", "oneDAL": "sklearnex"}
    return {peer: maker(package) for peer, package in packages.items() if find_spec(package)}


def forests(spec: Spec, regression: bool, threads: int) -> Makers:
    trees, depth = spec.get("trees", 100), spec.get("maxDepth")
    family = "ExtraTrees" if spec["model"] == "extra-trees" else "RandomForest"
    name = family + ("Regressor" if regression else "Classifier")
    makers = with_onedal(
        "ensemble", name, False, n_estimators=trees, max_depth=depth, n_jobs=threads, random_state=0
    )
    if family == "ExtraTrees":
        return makers
    # Its depth counts the root.
    makers["ydf"] = lambda: Yggdrasil(
        "RandomForestLearner",
        regression,
        num_trees=trees,
        max_depth=depth + 1 if depth else -1,
        min_examples=1,
        num_candidate_attributes=-1 if regression else 0,
        winner_take_all=False,
        compute_oob_performances=False,
        num_threads=threads,
    )
    return makers


def boosters(spec: Spec, regression: bool, threads: int, with_ydf: bool) -> Makers:
    trees, leaves = spec.get("trees", 100), spec.get("leaves", 31)
    rate = spec.get("learningRate", 0.1)

    def booster(module: str, family: str) -> Any:
        return getattr(
            import_module(module), family + ("Regressor" if regression else "Classifier")
        )

    makers: Makers = {
        "scikit-learn": lambda: booster("sklearn.ensemble", "HistGradientBoosting")(
            max_iter=trees, max_leaf_nodes=leaves, learning_rate=rate, early_stopping=False
        ),
        "LightGBM": lambda: booster("lightgbm", "LGBM")(
            n_estimators=trees, num_leaves=leaves, learning_rate=rate, n_jobs=threads, verbose=-1
        ),
        "XGBoost": lambda: booster("xgboost", "XGB")(
            n_estimators=trees,
            max_leaves=leaves,
            max_depth=0,
            grow_policy="lossguide",
            learning_rate=rate,
            tree_method="hist",
            n_jobs=threads,
        ),
    }
    if with_ydf:
        makers["ydf"] = lambda: Yggdrasil(
            "GradientBoostedTreesLearner",
            regression,
            num_trees=trees,
            shrinkage=rate,
            growing_strategy="BEST_FIRST_GLOBAL",
            max_num_nodes=leaves,
            max_depth=-1,
            min_examples=20,
            early_stopping="NONE",
            validation_ratio=0.0,
            discretize_numerical_columns=True,
            num_threads=threads,
        )
    return makers


def estimators(spec: Spec, regression: bool, threads: int, single_fit: bool) -> Makers:
    def scaled(estimator: Any) -> Any:
        return estimator if single_fit else make_pipeline(StandardScaler(), estimator)

    plain: Makers = {
        "decision-tree": lambda: tree.DecisionTreeClassifier(random_state=0),
        "adaboost": lambda: ensemble.AdaBoostClassifier(random_state=0),
        "naive-bayes": naive_bayes.GaussianNB,
        "lda": discriminant_analysis.LinearDiscriminantAnalysis,
        "qda": lambda: scaled(
            discriminant_analysis.QuadraticDiscriminantAnalysis(reg_param=spec["shrinkage"])
        ),
        "logistic": lambda: scaled(
            linear_model.LogisticRegression(C=spec.get("C", 1), max_iter=1000)
        ),
        "mlp": lambda: scaled(
            neural_network.MLPClassifier(
                (spec["width"],) * spec["layers"],
                batch_size=spec["batchSize"],
                max_iter=spec["epochs"],
                random_state=0,
            )
        ),
    }
    match spec["model"]:
        case "random-forest" | "extra-trees":
            return forests(spec, regression, threads)
        case "gradient-boosting":
            return boosters(spec, regression, threads, single_fit)
        case "knn":
            return with_onedal("neighbors", "KNeighborsClassifier", True)
        case "svm":
            return with_onedal("svm", "SVC", True, probability=True, random_state=0)
    return {"scikit-learn": plain[spec["model"]]}
