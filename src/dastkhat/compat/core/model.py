"""`dastkhat.core.model` is now `dastkhat.models.model`."""

from dastkhat.models.model import *  # noqa: F403
