"""Models by their URIs in MLflow, and new versions in its registry."""

from __future__ import annotations

import atexit
import re
import shutil
import tempfile
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from lapselab.cli import store
from lapselab.experiments.config import MODEL_URIS, model_folder

if TYPE_CHECKING:
    from mlflow import MlflowClient


def find_model(name: str) -> Path:
    """The folder of a model that is named by a path or a URI."""
    return _downloaded(store.store_uri(), pinned(name)) if name.startswith(MODEL_URIS) else model_folder(name)


def pinned(name: str) -> str:
    """With the version in place of an alias or `latest`, which may come to mean another model."""
    if not (moving := re.fullmatch(r"models:/([^/@]+)(?:@(\w[\w-]*)|/latest)", name)):
        return name
    store.check_exists()
    client = store.connect()
    with store.store_errors(f"Cannot find the model {name}"):
        if moving[2]:
            return f"models:/{moving[1]}/{client.get_model_version_by_alias(moving[1], moving[2]).version}"
        versions = client.get_registered_model(moving[1]).latest_versions or ()
        return f"models:/{moving[1]}/{max(int(one.version) for one in versions)}"


@cache
def _downloaded(store_uri: str, uri: str) -> Path:
    from mlflow.artifacts import download_artifacts

    store.check_exists()
    store.connect()
    atexit.register(shutil.rmtree, folder := tempfile.mkdtemp(prefix="lapselab-model-"), ignore_errors=True)
    with store.store_errors(f"Cannot find the model {uri}"):
        found = download_artifacts(uri, dst_path=folder, tracking_uri=store_uri, registry_uri=store_uri)
    return model_folder(found)


def register(client: MlflowClient, name: str, run_id: str, model_id: str) -> str:
    """Returns the new version's URI."""
    from mlflow.exceptions import MlflowException

    try:
        client.create_registered_model(name)
    except MlflowException as error:
        if error.error_code != "RESOURCE_ALREADY_EXISTS":
            raise
    version = client.create_model_version(name, f"models:/{model_id}", run_id, model_id=model_id).version
    return f"models:/{name}/{version}"
