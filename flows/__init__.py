"""The Prefect flows. They decide when stages run; DVC decides which."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# Prefect reads its settings when it is imported.
os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
os.environ["DO_NOT_TRACK"] = "true"
os.environ.setdefault("PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY", "false")
os.environ.setdefault("PREFECT_SERVER_EPHEMERAL_ENABLED", "true")
os.environ.setdefault("PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS", "180")
os.environ.setdefault("PREFECT_LOGGING_LEVEL", "WARNING")
if not os.environ.get("PREFECT_API_URL"):
    Path(os.environ.setdefault("PREFECT_HOME", str(ROOT / ".dastkhat" / "prefect"))).mkdir(
        parents=True, exist_ok=True
    )
