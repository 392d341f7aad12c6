"""MkDocs hooks that bring the README and the examples into the site.

The pages link to files as they lie in the repository, so that they also read as plain Markdown.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).parents[1]
OUTSIDE = {"README.md": "index.md", "CONTRIBUTING.md": "CONTRIBUTING.md"} | {
    (
        name := path.relative_to(ROOT).as_posix()
    ): f"{name}.txt"  # A browser shows text, and downloads the rest.
    for path in [ROOT / "LICENSE", ROOT / "CITATION.cff", *(ROOT / "examples").rglob("*.*")]
    if "__pycache__" not in path.parts
}
"""The site's name for each file from outside docs/."""
LINK = re.compile(r"(?<=\]\()(?!https?:)[^)#]+")
SCRIPT_ON_ITS_OWN_LINE = re.compile(r"^\[[^]]+\]\(([^)]+\.py)\)$", re.MULTILINE)


def on_files(files, config):
    for name, in_site in OUTSIDE.items():
        files.append(File.generated(config, in_site, abs_src_path=str(ROOT / name)))


def on_page_markdown(markdown, page, **_):
    folder = Path(page.file.abs_src_path).parent

    def in_site(link):
        name = (folder / link[0]).resolve().relative_to(ROOT.resolve()).as_posix()
        target = OUTSIDE.get(name, name.removeprefix("docs/"))
        return posixpath.relpath(target, posixpath.dirname(page.file.src_uri) or ".")

    def with_its_code(link):
        return f"{link[0]}\n\n```python\n{(folder / link[1]).read_text(encoding='utf-8')}```"

    return LINK.sub(in_site, SCRIPT_ON_ITS_OWN_LINE.sub(with_its_code, markdown))
