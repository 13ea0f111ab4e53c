"""`--verbose`: each module logs its decisions at the level DEBUG, and this shows them on stderr."""

import logging
import os

# Stages and worker processes learn of the option through this.
_VARIABLE = "DASTKHAT_VERBOSE"


def show_decisions() -> None:
    os.environ[_VARIABLE] = "1"
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(name)s: %(message)s"))
    logger = logging.getLogger("dastkhat")
    logger.setLevel(logging.DEBUG)
    # Prefect gives the root logger a handler, which would print each line again.
    logger.handlers, logger.propagate = [handler], False


def follow_parent() -> None:
    if os.environ.get(_VARIABLE) == "1":
        show_decisions()
