"""`lapselab ui`: MLflow's own pages on the product's store."""

import argparse
import os
import socket
import subprocess
import sys
from collections.abc import Sequence

from lapselab.cli import store, views
from lapselab.core.errors import LapselabError
from lapselab.core.text import printable


def serve(command: str, arguments: Sequence[str]) -> None:
    parser = argparse.ArgumentParser(f"lapselab {command}", description="Serve MLflow's pages on loopback.")
    parser.add_argument("--port", type=int, default=5000)
    parser.add_argument("--experiment", metavar="NAME", help="MLflow's; by default that of the newest scores")
    given = parser.parse_args(arguments)
    store.fix_in_environment()
    store.check_exists()
    is_server = (uri := store.store_uri()).startswith("http")
    if not is_server:
        _check_free(given.port)
    client = store.connect()
    with store.store_errors("Cannot prepare the table of scores"):
        pages = views.saved_pages(client, given.experiment or os.environ.get("MLFLOW_EXPERIMENT_NAME"))
    print("The store is a server with its own pages." if is_server else "In a few seconds, these will open.")
    for title, page in pages.items():
        print(
            printable(f"{title}: {uri.rstrip('/') if is_server else f'http://127.0.0.1:{given.port}'}/{page}")
        )
    if not is_server:
        _become_server(uri, given.port)


def _check_free(port: int) -> None:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except (OSError, OverflowError) as error:
        reason = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else "no such port"
        raise LapselabError(f"Cannot serve on port {port}: {reason}. Choose another with --port.") from None


def _become_server(uri: str, port: int) -> None:
    server = [sys.executable, "-m", "mlflow", "server"]
    if store.store_file():
        server += ["--backend-store-uri", uri]
    else:  # It may hold a password, and anyone can read a process's arguments.
        os.environ["MLFLOW_BACKEND_STORE_URI"] = uri
    server += ["--host", "127.0.0.1", "--port", str(port), "--workers", "1"]
    # Its job runners are several more processes, for features that lapselab does not use.
    os.environ.setdefault("MLFLOW_SERVER_ENABLE_JOB_EXECUTION", "false")
    sys.stdout.flush()
    if os.name == "posix":
        os.execv(sys.executable, server)
    sys.exit(subprocess.call(server))
