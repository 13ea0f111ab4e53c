"""What comes before any stage runs."""

from dastkhat.core.params import Params
from dastkhat.project.folder import ProjectFolder
from dastkhat.project.library import renew_library
from dastkhat.project.renewal import tell_once


def prepare_to_run(project: ProjectFolder) -> Params:
    """Check every setting, so that a long run does not fail halfway, and let DVC see the library
    that is installed now."""
    params = project.params()
    params.check_methods()
    renew_library(project.root)
    tell_once(project.root)
    return params
