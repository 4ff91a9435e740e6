"""Make docs/report.png, the README's picture of the demo's report."""

import io
import subprocess
import sys
import tempfile
from pathlib import Path

from browser import chromium
from PIL import Image
from public_data import ROOT

DEMO = ROOT / "data" / "demo"

with tempfile.TemporaryDirectory() as folder, chromium(1040, 810) as browser:
    report = Path(folder, "report.html")
    inputs = [DEMO / "systems", "--ref", DEMO / "reference.txt", "--source", DEMO / "source.txt"]
    command = [sys.executable, "-m", "fstcomb", "combine", *inputs, "--report", report, "-q"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    browser.execute_cdp_cmd("Emulation.setScrollbarsHidden", {"hidden": True})
    browser.get(report.as_uri())
    browser.find_element("css selector", "article summary").click()
    browser.find_element("css selector", "article:nth-child(3) .output .splice").send_keys("")
    browser.execute_script("scrollTo(0, 0)")
    picture = Image.open(io.BytesIO(browser.get_screenshot_as_png())).convert("RGB")

# A palette keeps the file small.
palette = picture.quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE)
palette.save(ROOT / "docs" / "report.png", optimize=True)
