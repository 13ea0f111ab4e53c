"""The templates and the champions as they are now."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

from dastkhat.core.text import listed
from dastkhat.form_api import FormReader
from dastkhat.forms.form import template_files
from dastkhat.forms.reading import FormJob
from dastkhat.forms.template import Template
from dastkhat.project.folder import ProjectFolder
from dastkhat.registry.following import Follower
from dastkhat.registry.lookup import champion_file, load_model, model_file
from dastkhat.registry.store import Store

_KINDS = ("digits", "letters")


class CurrentForms(NamedTuple):
    """`named` are the models that were asked for in place of the champions."""

    job: FormJob
    demo: bool
    named: Mapping[str, str]

    @property
    def name(self) -> str:
        forms, models = listed(form.name for form in self.job.forms), self.job.names.values()
        return f"{forms} by {' and '.join(models)}" if models else forms


class _Sources(NamedTuple):
    """`files` has the size and the time of each file that the forms are made from."""

    models: dict[str, Path]
    files: dict[Path, tuple[int, int] | None]


def follow_forms(
    forms: Path, named: Mapping[str, str], project: ProjectFolder | None, doing: str
) -> Follower[CurrentForms]:
    def load(sources: _Sources) -> CurrentForms:
        for path in sources.models.values() if project else ():
            load_model(Store.locate(project), path)  # which imports the project's own modules
        reader = FormReader.load(forms, **sources.models)
        (job := reader._job(None)).sorter.prepare()
        return CurrentForms(job, reader.demo, named)

    return Follower(partial(_locate, forms, named, project), load, doing)


def locate_model(dataset: str, named: str | None, project: ProjectFolder | None) -> Path:
    if named is None:
        return champion_file(dataset, Store.locate(project))
    if named.startswith(("models:/", "runs:/")):
        return model_file(named, Store.locate(project))
    return Path(named)


def _locate(forms: Path, named: Mapping[str, str], project: ProjectFolder | None) -> _Sources:
    paths = template_files(forms) if forms.is_dir() else [forms]
    files = {path: _stamp(path) for path in paths}
    templates = list(map(Template.load, paths))
    fields = [own for t in templates for top in t.fields for own in top.columns or [top]]
    kinds = [kind for kind in _KINDS if any(field.type == kind for field in fields)]
    models = {kind: locate_model(kind, named.get(kind), project) for kind in kinds}
    others = [*(template.blank for template in templates), *models.values()]
    others += [field.rules.lookup.path for field in fields if field.rules.lookup]
    others += [field.rules.lexicon for field in fields if field.rules.lexicon]
    return _Sources(models, files | {path: _stamp(path) for path in others})


def _stamp(path: Path) -> tuple[int, int] | None:
    """None if it is missing, which loading will put into words."""
    try:
        return (stat := path.stat()).st_size, stat.st_mtime_ns
    except OSError:
        return None
