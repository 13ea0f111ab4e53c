"""Making a production model a version in the registry."""

import json
import tempfile
from pathlib import Path
from typing import Any

from dastkhat.core import layout
from dastkhat.core.errors import ModelError
from dastkhat.core.files import file_hash, read_json
from dastkhat.core.layout import Cell
from dastkhat.core.own_code import OwnCode
from dastkhat.core.tables import read_about
from dastkhat.models.model import Model
from dastkhat.project.folder import ProjectFolder
from dastkhat.registry.lookup import keep_copy
from dastkhat.registry.packaging import log_pyfunc
from dastkhat.registry.provenance import Provenance
from dastkhat.registry.rebuild import write_rebuild_files
from dastkhat.registry.store import HASH_TAG, RAW_TAG, Store

# Of the tags and their meaning, for later versions to migrate from.
RECORD_FORMAT = {"dastkhat.format_version": "1"}
# Well inside MLflow's limit of 100,000 characters.
_LONGEST_TAG = 60_000


def register(
    client: Any,
    store: Store,
    project: ProjectFolder,
    cell: Cell,
    provenance: Provenance,
    run_id: str,
) -> list[str]:
    """Make the cell's model the challenger, as a new version if none holds the same file."""
    path = project / cell.model
    figures, digest = read_json(project / cell.metrics), file_hash(path)
    name = store.model_name(cell.dataset, figures["demo"])
    if not client.search_registered_models(f"name = '{name}'"):
        client.create_registered_model(name)
    known = client.search_model_versions(f"name = '{name}' AND tags.{HASH_TAG} = '{digest}'")
    trained_on, own = _trained_on(project, cell, provenance), _keep_own_code(project, cell)
    if known:
        version = known[0].version
    else:
        tags = {
            HASH_TAG: digest,
            "demo": str(figures["demo"]).lower(),
            "data_hash": figures["data_hash"],
            **RECORD_FORMAT,
        }
        with tempfile.TemporaryDirectory() as folder:
            rebuild = Path(folder, "rebuild")
            sources = {cell.dataset: trained_on} | _also_trained_on(project, cell)
            write_rebuild_files(project, rebuild, cell.dataset, provenance, sources, own)
            model_id = log_pyfunc(path, own, rebuild, run_id)
        source = f"models:/{model_id}"
        version = client.create_model_version(name, source, run_id, tags, model_id=model_id).version
        keep_copy(store, path)
    # Also for a known version: other files can give the same model, as when one repeats another.
    if trained_on is not None and len(listing := json.dumps(trained_on)) <= _LONGEST_TAG:
        client.set_model_version_tag(name, version, RAW_TAG, listing)
    client.set_registered_model_alias(name, "challenger", version)
    return [] if known else [f"Registered version {version} of {name} as @challenger."]


def _trained_on(
    project: ProjectFolder, cell: Cell, provenance: Provenance
) -> dict[str, str] | None:
    """The fingerprints of the model's sources, if its table of glyphs is still there."""
    table = project / layout.glyphs(cell.dataset)
    trained_on = provenance.hashes.get(layout.glyphs(cell.dataset).as_posix())
    if not table.exists() or file_hash(table, "md5") != trained_on:
        return None
    about = read_about(table)
    return about.get("raw", {} if about["demo"] else None)


def _also_trained_on(project: ProjectFolder, cell: Cell) -> dict[str, dict[str, str] | None]:
    """The fingerprints of the other data sets' sources, which a network learns from."""
    params = project.params()
    if not params.has_network:
        return {}
    tables = {name: layout.extra(name) for name in layout.EXTRAS}
    tables |= {name: layout.glyphs(name) for name in params.of_other_alphabet(cell.dataset)}
    return {
        name: read_about(project / path).get("raw", {}) if (project / path).exists() else None
        for name, path in tables.items()
    }


def _keep_own_code(project: ProjectFolder, cell: Cell) -> list[OwnCode]:
    """So that the version still answers, and can be judged, after its modules are edited."""
    try:
        own = Model.load(project / cell.model).own_code(root=project.root)
    except ModelError as error:
        raise ModelError(f"{cell.model} cannot be registered: {error}") from None
    for code in own:
        code.write(project / layout.kept_method(code.reference))
    return own
