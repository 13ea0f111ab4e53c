"""The sieves' accuracy against size and against prediction time."""

from collections import defaultdict

from dastkhat.core.files import write_text
from dastkhat.evaluation.charts import line_chart
from dastkhat.evaluation.findings import RESULTS, read_findings

_AXES = {
    "size": ("train_size", "training samples kept"),
    "time": ("microseconds", "classifier's time for an image, µs"),
}


def main() -> None:
    rows = read_findings("sieves")
    for classifier in dict.fromkeys(row["experiment"] for row in rows):
        title = f"Sieves for {classifier} on digits" + " (demo)" * (rows[0]["demo"] == "true")
        for kind, (column, label) in _AXES.items():
            series: dict[str, tuple[list[float], list[float]]] = defaultdict(lambda: ([], []))
            for row in rows:
                if row["experiment"] == classifier:
                    series[row["method"]][0].append(float(row[column]))
                    series[row["method"]][1].append(float(row["value"]))
            chart = line_chart(series, title, label, "accuracy", log_x=True)
            write_text(RESULTS / "charts" / f"{classifier.lower()}-{kind}.svg", chart)
