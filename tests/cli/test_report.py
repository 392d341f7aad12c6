import html
import os
import re
import shutil
import subprocess

import pytest
from support import results_in

CHROMIUM_FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
    *("--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND"),
]
PROBE = """<script>onload = () => {
  document.title = `${[...document.images].filter(image => image.naturalWidth > 500).length} pictures drawn`;
}</script>"""


def test_the_report_leads_with_the_answer_and_needs_no_other_file(study):
    page = (study / "report.html").read_text(encoding="utf-8")
    assert results_in(study)["answer"] in html.unescape(page[: page.index("<table")])
    links = re.findall(r"""(?:\b(?:src|href)=|url\(|@import )["']?(.{10})""", page)
    assert links == ["data:image"] * len(list((study / "plots").glob("*.png")))
    assert "l&#39;été" in page


@pytest.mark.slow
def test_chromium_draws_the_report_away_from_its_folder(study, tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser:
        pytest.skip("needs chromium on PATH")
    copy = tmp_path / "report.html"
    copy.write_bytes((study / "report.html").read_bytes() + PROBE.encode())
    flags = [*CHROMIUM_FLAGS, f"--user-data-dir={tmp_path / 'profile'}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    done = subprocess.run([browser, *flags, "--dump-dom", copy.as_uri()], capture_output=True, timeout=300)
    assert f"<title>{len(list(study.glob('plots/*.png')))} pictures drawn</title>" in done.stdout.decode()
    assert {"lapses_by_arm.png", "one_operator_s_session.png"} <= {
        path.name for path in study.glob("plots/*")
    }
