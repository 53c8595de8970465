"""`svrg train` beside a scikit-learn script, from a CSV file to a saved model.

    SVRG_DATA=folder PYTHON bench/peers/drivers/whole_commands.py [table | text | NAME]...

Run it from the project's root after a build, with scikit-learn 1.4 or later and pandas.
A quarter of each set is held out.
"""

import json
import os
import pickle
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

SVRG = ["node", "dist/node/cli.js"]


def load(file: Path, target: str, is_numeric: bool) -> tuple[Any, Any]:
    """Dates become a count of days, a month and a weekday, since the trees cannot read them."""
    table = pd.read_csv(file, keep_default_na=False, na_values=[""], dtype=None if is_numeric else {target: str})
    y = table.pop(target)
    for name in table.select_dtypes(exclude="number").columns:
        dates = pd.to_datetime(table[name], format="%Y-%m-%d", errors="coerce")
        if dates.notna().all():
            table[name] = (dates - pd.Timestamp("2000-01-01")).dt.days
            table[f"{name} month"], table[f"{name} weekday"] = dates.dt.month, dates.dt.weekday
        else:
            table[name] = table[name].fillna("").astype(str)
    return table, y


def peer_for(kind: str, table: Any, is_numeric: bool) -> Any:
    from sklearn import compose, pipeline

    words = list(table.select_dtypes(exclude="number").columns)
    if kind == "text":
        from sklearn.feature_extraction.text import TfidfVectorizer
        from sklearn.linear_model import LogisticRegressionCV

        grams = [("word", (1, 2)), ("char_wb", (1, 5))]
        steps = [(TfidfVectorizer(analyzer=a, ngram_range=n, min_df=2, sublinear_tf=True), words[0]) for a, n in grams]
        tuned = LogisticRegressionCV(Cs=list(np.geomspace(0.3, 100, 6)), scoring="neg_log_loss", max_iter=300)
        return pipeline.make_pipeline(compose.make_column_transformer(*steps), tuned)

    from sklearn import ensemble, preprocessing

    coder = preprocessing.OrdinalEncoder(handle_unknown="use_encoded_value", unknown_value=np.nan, max_categories=250)
    boosting = ensemble.HistGradientBoostingRegressor if is_numeric else ensemble.HistGradientBoostingClassifier
    coded = list(range(len(words))) or None
    trees = boosting(max_iter=1000, early_stopping=True, categorical_features=coded, random_state=0)
    return pipeline.make_pipeline(compose.make_column_transformer((coder, words), remainder="passthrough"), trees)


def fit_peer(folder: Path, spec: dict[str, Any]) -> None:
    is_numeric = spec["task"] == "regression"
    table, y = load(folder / "train.csv", spec["target"], is_numeric)
    (folder / "peer").write_bytes(pickle.dumps(peer_for(spec["kind"], table, is_numeric).fit(table, y)))


def removed(seen: Any, y: Any, predicted: Any, classes: Any) -> float:
    """The share of the trivial model's squared error, or log loss, that the predictions remove."""
    if classes is None:
        return float(1 - np.mean((y - np.array(predicted)) ** 2) / np.mean((y - seen.mean()) ** 2))
    places = y.map({str(label): k for k, label in enumerate(classes)})
    chances = np.array(predicted)[np.arange(len(y)), places]
    return float(1 - np.log(chances.clip(1e-15)).sum() / np.log(y.map(seen.value_counts(normalize=True))).sum())


def run(*command: Any) -> tuple[float, float]:
    """Its seconds, and its peak memory in MB. A command that fails ends the benchmark."""
    started = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"failed: {command}")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def compare(home: Path, spec: dict[str, Any], folder: Path) -> list[float]:
    target, is_numeric = spec["target"], spec["task"] == "regression"
    rows = pd.read_csv(home / spec["file"], dtype=str, keep_default_na=False).sample(frac=1, random_state=1)
    rows[: 3 * len(rows) // 4].to_csv(folder / "train.csv", index=False)
    rows[3 * len(rows) // 4:].to_csv(folder / "test.csv", index=False)
    (_, seen), (table, y) = (load(folder / name, target, is_numeric) for name in ("train.csv", "test.csv"))

    ours, memory = run(*SVRG, "train", folder / "train.csv", "--target", target, "-o", folder / "model.json")
    kind = "label" if is_numeric else "probability"
    asked = [*SVRG, "predict", str(folder / "model.json"), str(folder / "test.csv"), "--json", "--type", kind]
    answer = json.loads(subprocess.run(asked, check=True, capture_output=True).stdout)
    theirs, _ = run(sys.executable, __file__, "--peer", folder, json.dumps(spec))
    peer = pickle.loads((folder / "peer").read_bytes())
    found = (peer.predict(table), None) if is_numeric else (peer.predict_proba(table), peer.classes_)
    classes = None if is_numeric else answer["classes"]
    return [removed(seen, y, answer["predictions"], classes), removed(seen, y, *found), ours, theirs, memory]


def main(wanted: list[str]) -> None:
    home = Path(os.environ["SVRG_DATA"]) / "everyday"
    print("| set | rows × columns | svrg | scikit-learn | svrg's time | scikit-learn's time | svrg's memory |")
    for kind in "table", "text":
        results = []
        for spec in json.loads((home / "index.json").read_text()):
            if spec["kind"] != kind or (wanted and not {kind, spec["name"]} & set(wanted)):
                continue
            with tempfile.TemporaryDirectory() as folder:
                results.append(compare(home, spec, Path(folder)))
            figures = "{:.3f} | {:.3f} | {:.1f} s | {:.1f} s | {:.0f} MB".format(*results[-1])
            print(f"| {spec['name']} | {spec['rows']:,} × {spec['columns'] - 1} | {figures} |", flush=True)
        if results:
            means = [*np.mean(results, axis=0)[:2], *np.exp(np.log(np.array(results)[:, 2:4]).mean(axis=0))]
            print("| mean of the {}s | | {:.3f} | {:.3f} | {:.1f} s | {:.1f} s | |".format(kind, *means))


if __name__ == "__main__":
    if sys.argv[1:2] == ["--peer"]:
        fit_peer(Path(sys.argv[2]), json.loads(sys.argv[3]))
    else:
        main(sys.argv[1:])
