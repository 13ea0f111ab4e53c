"""`dastkhat.core.training` is now `dastkhat.models.training`."""

from dastkhat.models.training import *  # noqa: F403
