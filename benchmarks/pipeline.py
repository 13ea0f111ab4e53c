"""The default grid from cold, by the flow and by DVC alone.

It has no network, whose one long stage would hide the difference. `retrain` measures that.
"""

import shutil
import tempfile
from pathlib import Path

from benchmarks.tools import DASTKHAT, Row, measure
from dastkhat.core import layout
from dastkhat.core.files import file_hash
from dastkhat.project.create import create_project
from dastkhat.project.new_params import without_network

_FLOW, _DVC, _RETRAIN = "dastkhat run", "dvc repro", "dastkhat retrain"


def from_cold() -> list[Row]:
    """`ratio` is the time over the flow's on the real data, which includes publishing.
    `differing_outputs` counts the models and tables that are not the flow's, byte for byte."""
    with tempfile.TemporaryDirectory() as folder:
        flow, plain, demo = (Path(folder, name) for name in ("flow", "plain", "demo"))
        for root in (flow, plain, demo):
            create_project(root)
            (root / layout.PARAMS).write_bytes(without_network(layout.PARAMS.read_bytes()))
        for root in (flow, plain):
            shutil.copytree(layout.RAW, root / layout.RAW, dirs_exist_ok=True)
        usages = {
            ("real", _FLOW): measure([*DASTKHAT, "run"], flow),
            ("real", _DVC): measure(_DVC.split(), plain),
            ("real, nothing changed", _DVC): measure(_DVC.split(), flow),
            ("demo", _FLOW): measure([*DASTKHAT, "run"], demo),
        }
        measure([*DASTKHAT, "promote"], flow)
        usages["real, nothing changed", _RETRAIN] = measure([*DASTKHAT, "retrain"], flow)
        differing = len(_outputs(flow) - _outputs(plain))
    rows = [{"data": data, "runner": by, **usage._asdict()} for (data, by), usage in usages.items()]
    rows = [{**row, "ratio": row["seconds"] / usages["real", _FLOW].seconds} for row in rows]
    rows[1]["differing_outputs"] = differing
    return rows


def _outputs(root: Path) -> set[tuple[Path, str]]:
    paths = [*root.glob("models/*"), *root.glob("data/*/*.parquet"), root / "reports/results.csv"]
    return {(path.relative_to(root), file_hash(path)) for path in paths}
