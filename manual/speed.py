"""Time, memory and disk space."""

from manual.markdown import span, table
from manual.recorded import Recorded, Row

# Shorter times are given in seconds.
_MINUTES_FROM = 100


def _time(seconds: float) -> str:
    return f"{seconds / 60:.1f} min" if seconds >= _MINUTES_FROM else f"{seconds:.0f} s"


def _times(ratio: float) -> str:
    return f"{ratio:.1f}"


def _megabytes(row: Row) -> str:
    return f"{row['peak_mb']:,.0f} MB"


def training_time(recorded: Recorded) -> str:
    retrain, pipeline = recorded.benchmark("retrain"), recorded.benchmark("pipeline")
    first, later = (
        retrain.one(recipe="cnn-svm", retrain=own) for own in retrain.distinct("retrain")
    )
    flow, no_network = "`dastkhat run`", "the same with no network"
    whole = pipeline.one(data="real", runner="dastkhat run")
    plain = pipeline.one(data="real", runner="dvc repro")
    unchanged = pipeline.one(data="real, nothing changed", runner="dastkhat retrain")
    plain_unchanged = pipeline.one(data="real, nothing changed", runner="dvc repro")
    jobs = [
        ("The first `retrain` of both alphabets", first, no_network, first["ratio"]),
        ("A `retrain` after adding 300 images", later, no_network, later["ratio"]),
        (
            "A `retrain` with nothing new",
            unchanged,
            "`dvc repro` with nothing new",
            unchanged["seconds"] / plain_unchanged["seconds"],
        ),
        (f"All the methods but the network, by {flow}", whole, "`dvc repro`", 1 / plain["ratio"]),
    ]
    rows = [[job, _time(r["seconds"]), _megabytes(r), peer, _times(x)] for job, r, peer, x in jobs]
    headings = ["Job", "Time", "Largest process", "Peer", "Time, against the peer's"]
    differing = f"Models and tables that differ between {flow} and `dvc repro`: "
    return f"{table(headings, rows)}\n\n{differing}{plain['differing_outputs']}."


def pages(recorded: Recorded) -> str:
    rows = [
        [
            *(row["photos"].capitalize(), row["runner"], round(row["pages_a_minute"])),
            *(_times(row["ratio"]), row["fields"], row["untouched"], row["wrong_untouched"]),
        ]
        for row in recorded.benchmark("pages")
    ]
    headings = ["Photos", "Read by", "Pages a minute", "Speed, against the peer's", "Fields"]
    return table([*headings, "Untouched", "Wrong among the untouched"], rows)


def speed(recorded: Recorded) -> str:
    def against(name: str, peer: str, at: int = 0) -> str:
        """Those benchmarks record the peer's time over ours."""
        return f"{1 / recorded.benchmark(name).where(runner=peer)[at]['ratio']:.2f}"

    sorting = sorted(row["ratio"] for row in recorded.benchmark("sorting"))
    scale = sorted(row["ratio"] for row in recorded.benchmark("scale").where(images=600_000))
    faiss = "faiss `IndexFlatL2`"
    rows = [
        [
            "`startup`",
            "`predict` on one picture",
            "`import numpy, cv2`",
            against("startup", "import numpy, cv2"),
        ],
        [
            "`files`",
            "`predict` on 2,500 photographed cells",
            "only decoding them with Pillow",
            against("files", "Pillow"),
        ],
        [
            "`throughput`",
            "from digit glyphs to labels",
            "scikit-image's HOG with an `SVC`",
            against("throughput", "HOG and SVC"),
        ],
        ["`search`", "exact 1-NN on Hoda's digits", faiss, against("search", "faiss")],
        [
            "`search`",
            "the same on noise, where nothing can be skipped",
            faiss,
            against("search", "faiss", 1),
        ],
        [
            "`sorting`",
            "composed pages, with a folder of 20 templates",
            "only their own template",
            span(map(_times, sorting)),
        ],
        [
            "`pile`",
            "`form read` on ten copies of a pile",
            "one copy",
            _times(recorded.benchmark("pile")[-1]["ratio"]),
        ],
        [
            "`scale`",
            "each stage and `predict`, on 600,000 digits",
            "60,000 digits",
            span(map(_times, scale)),
        ],
    ]
    return table(["Benchmark", "Job", "Peer", "Time, against the peer's"], rows)


def memory(recorded: Recorded) -> str:
    def ends(name: str, job: str, size: str) -> list[str]:
        first, *_, last = recorded.benchmark(name)
        return [f"`{name}`", job.format(last[size]), _megabytes(last), peer(first, size)]

    def peer(row: Row, size: str) -> str:
        return f"{_megabytes(row)} with {row[size]:,}"

    def largest(rows: list[Row]) -> Row:
        return max(rows, key=lambda row: row["peak_mb"])

    scale, (idle, photos, *huge) = recorded.benchmark("scale"), recorded.benchmark("serve")
    small, large = (largest(scale.where(images=count)) for count in scale.distinct("images"))
    when_idle = f"{_megabytes(idle)} when idle"
    rows = [
        ends("stream", "`predict` on {:,} files", "images"),
        ends("pile", "`form read` on {:,} pages", "pages"),
        ends("watch", "`watch` after {:,} pages", "pages"),
        [
            "`scale`",
            f"training on {large['images']:,} digits",
            _megabytes(large),
            peer(small, "images"),
        ],
        ["`serve`", "`serve`, with phone photos", _megabytes(photos), when_idle],
        ["`serve`", "`serve`, with the largest pictures", _megabytes(largest(huge)), when_idle],
    ]
    return table(["Benchmark", "Job", "Most memory", "For comparison"], rows)


def queue(recorded: Recorded) -> str:
    found = sorted(recorded.benchmark("queue"), key=lambda row: (row["documents"], row["clerks"]))
    rows = [
        [
            row["documents"],
            row["clerks"],
            "about once a second" if row["seconds_per_item"] else "with no pause",
            *(f"{row[key]:.0f} ms" for key in ("median_ms", "p95_ms")),
            _times(row["ratio"]),
        ]
        for row in found
    ]
    waits = ["Median wait", "95th percentile", "Median, against the first row's"]
    return table(["Documents queued", "Clerks", "Each answers", *waits], rows)


def sizes(recorded: Recorded) -> str:
    rows = [
        [row["what"].capitalize(), f"{row['mb']:,.{0 if row['mb'] > 1 else 2}f} MB"]
        for row in recorded.benchmark("sizes")
    ]
    return table(["What", "Size"], rows)


PARTS = {"training-time": training_time} | {
    part.__name__: part for part in (pages, speed, memory, queue, sizes)
}
