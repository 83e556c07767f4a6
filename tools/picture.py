"""Film chapter 5's explorer, and photograph a report, for the docs: python -m tools.picture."""

import contextlib
import io
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

from spanlab import datasets, explorers
from spanlab.sliders import book
from spanlab.workbench import Study, run_study, save
from tools.chromium import find_chromium

FOLDER = Path(__file__).parents[1] / "book/_static"
BODY = '<body style="margin: 0; padding: 4px 16px; font: 16px Helvetica, Arial, sans-serif">'
# Each slider to move, and its steps. Every one comes back, so that the film loops.
MOVES = {
    "Months T": [-1, -1, 1, 1, 1, 1, -1, -1],
    "Redundant assets N": [1, 1, 1, -1, -1, -1],
    "Level p": [-1, -1, 1, 1],
}
MILLISECONDS, MOST_BYTES = 700, 400_000


def film(page: Page) -> list[Image.Image]:
    page.set_content("<!doctype html>" + BODY + book.page(explorers.two_steps))
    page.wait_for_selector("input:enabled")
    shots = [page.locator("body").screenshot()]
    for label, steps in MOVES.items():
        for step in steps:
            slider = page.get_by_role("slider", name=label)
            slider.press("ArrowRight" if step > 0 else "ArrowLeft")
            shots.append(page.locator("body").screenshot())
    return [Image.open(io.BytesIO(shot)).convert("RGB") for shot in shots]


def photograph_a_report(page: Page) -> None:
    returns = datasets.sample().loc["1989-12":"2016", ["NoDur", "Manuf", "Enrgy", "BusEq", "Hlth"]]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        (100 * (1 + returns / 100).cumprod()).round(2).to_csv("funds.csv")
        save(run_study(Study("grs", "funds.csv", factors="FF3", built_in=True)), "report.html")
        page.set_content(Path("report.html").read_text(encoding="utf-8"))
    Image.open(io.BytesIO(page.screenshot())).quantize(256).save(FOLDER / "report.png")


def main() -> None:
    with sync_playwright() as playwright:
        options = ["--disable-background-networking", "--disable-lcd-text"]
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=options)
        photograph_a_report(browser.new_page(viewport={"width": 1000, "height": 1598}))
        first, *others = film(browser.new_page(viewport={"width": 880, "height": 600}))
    # With one palette, a frame stores only the pixels that changed.
    opening = first.quantize(64, Image.Quantize.FASTOCTREE)
    rest = [each.quantize(palette=opening, dither=Image.Dither.NONE) for each in others]
    target = FOLDER / "explorer.gif"
    opening.save(target, save_all=True, append_images=rest, duration=MILLISECONDS, loop=0)
    if target.stat().st_size > MOST_BYTES:
        raise SystemExit(f"{target} has over {MOST_BYTES:,} bytes. Make fewer moves.")


if __name__ == "__main__":
    main()
