"""Install the package outside the checkout, from a wheel and from a git URL, and follow the tutorial in each.

Each copy borrows this environment's dependencies, so that nothing large is downloaded again.
"""

import os
import subprocess
import sys
import sysconfig
import tempfile
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TUTORIAL = f"{ROOT / 'tests' / 'test_docs.py'}::test_the_tutorial_works_from_start_to_end"


def call(*command, cwd=None):
    environment = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "MLFLOW_TRACKING_URI")}
    words = [str(one) for one in command]
    done = subprocess.run(words, cwd=cwd, env=environment, text=True, stdout=subprocess.PIPE)
    if done.returncode:
        sys.exit(f"{done.stdout}\nThis failed: {' '.join(words)}")
    return done.stdout


def check(source, folder):
    venv.create(folder / "env", symlinks=os.name != "nt")
    scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    python = scripts / "python"
    call(sys.executable, "-m", "pip", "--python", python, "install", "--quiet", "--no-deps", source)
    packages = Path(call(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip())
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    used = Path(call(python, "-c", "import lapselab; print(lapselab.__file__)", cwd=folder).strip()).parent
    if used != packages / "lapselab":
        sys.exit(f"{source}: the copy in {used} was used instead.")
    if missing := files_in(ROOT / "src" / "lapselab") - files_in(used):
        sys.exit(f"The install from {source} lacks {', '.join(map(str, sorted(missing)))}.")
    call(scripts / "lapselab", "run", "--help", cwd=folder)
    call(python, "-m", "pytest", "--basetemp", folder / "work", TUTORIAL, cwd=folder)
    print(f"From {folder.name}: all {len(files_in(used))} files are there, and the tutorial works.")


def files_in(package):
    found = (path for path in package.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(package) for path in found}


def committed_copy(folder):
    """A repository of the files as they are now, whether or not the checkout is one."""
    git = [
        "git",
        "--git-dir",
        folder / ".git",
        "--work-tree",
        ROOT,
        "-c",
        "user.name=-",
        "-c",
        "user.email=-",
    ]
    call("git", "init", "--quiet", folder)
    call(*git, "add", "src", "pyproject.toml", "README.md", "LICENSE", cwd=ROOT)
    call(*git, "commit", "--quiet", "--no-gpg-sign", "--message", "Copy", cwd=ROOT)
    return folder


def main():
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        call(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", scratch, ROOT)
        sources = {
            "wheel": next(scratch.glob("*.whl")),
            "git": f"git+{committed_copy(scratch / 'copy').as_uri()}",
        }
        with ThreadPoolExecutor() as pool:  # A live rehearsal mostly waits.
            list(pool.map(check, sources.values(), (scratch / kind for kind in sources)))


if __name__ == "__main__":
    main()
