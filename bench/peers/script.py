"""What a user of pandas and scikit-learn would write, from a CSV file to a saved model.

Prints JSON: the time at which the model was saved, and its predictions for another file, if one is named.
"""

import json
import pickle
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn import compose, pipeline, preprocessing

spec = json.loads(sys.argv[1])
is_numeric = spec["task"] == "regression"


def load(file: str) -> tuple[Any, Any]:
    """Dates become a count of days, a month and a weekday."""
    target = spec["target"]
    table = pd.read_csv(file, keep_default_na=False, na_values=[""], dtype=None if is_numeric else {target: str})
    y = table.pop(target)
    for name in table.columns:
        if pd.api.types.is_numeric_dtype(table[name]) and table[name].notna().any():
            continue
        if pd.to_datetime(table[name].head(100), format="%Y-%m-%d", errors="coerce").notna().all():
            dates = pd.to_datetime(table[name], format="%Y-%m-%d")
            table[name] = (dates - pd.Timestamp("2000-01-01")).dt.days
            table[f"{name} month"], table[f"{name} weekday"] = dates.dt.month, dates.dt.weekday
        else:
            table[name] = table[name].fillna("").astype(str)
    return table, y


# Each of these imports only what it needs, since imports are on the clock.
def for_text(words: list[str]) -> tuple[Any, Any]:
    from sklearn.feature_extraction.text import TfidfVectorizer
    from sklearn.linear_model import LogisticRegressionCV

    grams = [("word", (1, 2)), ("char_wb", (1, 5))]
    steps = [(TfidfVectorizer(analyzer=a, ngram_range=n, min_df=2, sublinear_tf=True), words[0]) for a, n in grams]
    tuned = LogisticRegressionCV(Cs=list(np.geomspace(0.3, 100, 6)), scoring="neg_log_loss", max_iter=300)
    return compose.make_column_transformer(*steps), tuned


def for_table(words: list[str]) -> tuple[Any, Any]:
    from sklearn import ensemble

    coder = preprocessing.OrdinalEncoder(handle_unknown="use_encoded_value", unknown_value=np.nan, max_categories=250)
    boosting = ensemble.HistGradientBoostingRegressor if is_numeric else ensemble.HistGradientBoostingClassifier
    coded = list(range(len(words))) or None
    trees = boosting(max_iter=1000, early_stopping=True, categorical_features=coded, random_state=0)
    return compose.make_column_transformer((coder, words), remainder="passthrough"), trees


def for_ridge(words: list[str]) -> tuple[Any, Any]:
    from sklearn import impute, linear_model

    numbers = pipeline.make_pipeline(impute.SimpleImputer(add_indicator=True), preprocessing.StandardScaler())
    texts = [name for name in words if X[name].head(1000).nunique() > 900]
    steps: list[Any] = [(preprocessing.OneHotEncoder(), [name for name in words if name not in texts])]
    for name in texts:
        from sklearn.feature_extraction.text import TfidfVectorizer

        steps.append((TfidfVectorizer(ngram_range=(1, 2), min_df=2, max_features=2**16, sublinear_tf=True), name))
    return compose.make_column_transformer(*steps, remainder=numbers), linear_model.Ridge(spec["alpha"])


X, y = load(spec["train"])
steps_for = {"text": for_text, "table": for_table, "ridge": for_ridge}[spec["kind"]]
model = pipeline.make_pipeline(*steps_for(list(X.select_dtypes(exclude="number").columns))).fit(X, y)
Path(spec["model"]).write_bytes(pickle.dumps(model))
answer: dict[str, Any] = {"saved": time.time()}
if "test" in spec:
    rows, _ = load(spec["test"])
    answer["predictions"] = (model.predict(rows) if is_numeric else model.predict_proba(rows)).tolist()
    answer["classes"] = None if is_numeric else list(model.classes_)
print(json.dumps(answer))
