"""What a supervisor sees of each person's work."""

from datetime import UTC, datetime, timedelta
from typing import Any

from dastkhat.review.database import Database

# Seconds. A longer gap between two answers is a break, and counts as this long.
_LONGEST_GAP = 120


def team_figures(db: Database, days: int) -> list[dict[str, Any]]:
    """Of the answers that stand. `checked` are those that two people gave, of which `disagreed`
    differ, of which a supervisor `overruled` this person's."""
    since = (datetime.now(UTC) - timedelta(days)).isoformat(timespec="seconds")
    rows = db.execute(
        """SELECT user, count(*) AS answers, max(at) AS last, sum(min(gap, :longest)) AS seconds,
        sum(outcome != '') AS checked, sum(outcome NOT IN ('', 'agreed')) AS disagreed,
        sum(outcome = 'overruled') AS overruled FROM (
            SELECT *, strftime('%s', at)
            - strftime('%s', lag(at) OVER (PARTITION BY user ORDER BY id)) AS gap
            FROM answers WHERE at >= :since AND stands
        ) GROUP BY user ORDER BY user""",
        {"since": since, "longest": _LONGEST_GAP},
    )
    return [
        dict(row)
        | {"per_hour": 3600 * (row["answers"] - 1) / row["seconds"] if row["seconds"] else None}
        for row in rows
    ]
