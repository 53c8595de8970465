"""Times TfidfVectorizer and LogisticRegressionCV from a CSV file to a model, and scores it on another. Prints JSON."""

import csv
import json
import sys
import time
import warnings

from sklearn import feature_extraction, linear_model, metrics, pipeline


def read(path: str) -> tuple[list[str], list[str]]:
    with open(path, newline="") as file:
        rows = list(csv.DictReader(file))
    return [row["text"] for row in rows], [row["kind"] for row in rows]


warnings.simplefilter("ignore")
start = time.perf_counter()
model = pipeline.make_pipeline(
    feature_extraction.text.TfidfVectorizer(ngram_range=(1, 2)),
    linear_model.LogisticRegressionCV(scoring="neg_log_loss"),
).fit(*read(sys.argv[1]))
seconds = time.perf_counter() - start
texts, kinds = read(sys.argv[2])
accuracy = metrics.accuracy_score(kinds, model.predict(texts))
log_loss = metrics.log_loss(kinds, model.predict_proba(texts))
print(json.dumps({"seconds": seconds, "accuracy": accuracy, "logLoss": log_loss}))
