"""Opens reports in headless Chromium, and tries choosing, saving, colours and hostile text.

Usage: browser.py RUN SCRATCH, with the demo's run, and quakeblock and chromium on the PATH.
"""

import io
import itertools
import json
import math
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import duckdb
from PIL import Image
from playwright.sync_api import Locator, Page, sync_playwright

HOSTILE = '</title></svg><img src=x onerror="window.pwned=1"><script>window.pwned=1</script>'
NO_NETWORK = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
# The distance is in CIELAB, where 2.3 is just noticeable.
MIN_DISTANCE = 20
PHONE_WIDTH = 375
# This lists the visible texts of figures that leave their figure or overlap another.
MISPLACED_TEXT = """[...document.querySelectorAll("figure > svg")].flatMap(svg => {
    const frame = svg.getBoundingClientRect();
    const texts = [...svg.querySelectorAll("text")]
        .map(text => [text.textContent, text.getBoundingClientRect()])
        .filter(([, box]) => box.width > 0);
    const shared = (a, b) => Math.min(
        Math.min(a.right, b.right) - Math.max(a.left, b.left),
        Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top));
    const isOutside = box => box.left < frame.left - 1 || box.right > frame.right + 1
        || box.top < frame.top - 1 || box.bottom > frame.bottom + 1;
    return texts
        .filter(([, a], index) => isOutside(a) || texts.slice(0, index).some(([, b]) => shared(a, b) > 2))
        .map(([text]) => `${svg.parentElement.dataset.name}: ${text}`);
})"""


def visit(page: Page, report: Path) -> list[str]:
    """Returns a list that gathers the page's complaints, and its requests for anything else."""
    trouble: list[str] = []
    own = report.resolve().as_uri()
    page.on("request", lambda request: request.url == own or trouble.append(request.url))
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.goto(own, wait_until="networkidle")
    return trouble


def groups_by_events(run: Path) -> list[int]:
    """Lists the groups of the leading fit but the background, the largest first."""
    rows = duckdb.sql(f"""SELECT "group" FROM '{run}/sbmiv-dc/groups.parquet' WHERE "group" <> 0
                          ORDER BY events DESC, cells DESC, 1""").fetchall()
    return [group for (group,) in rows]


def cells_of(run: Path, group: int) -> list[int]:
    rows = duckdb.sql(f"""SELECT vertex FROM '{run}/sbmiv-dc/assignments.parquet'
                          WHERE "group" = {group} ORDER BY 1""").fetchall()
    return [vertex for (vertex,) in rows]


def figure(page: Page, name: str) -> Locator:
    return page.locator(f"figure[data-name='sbmiv-dc-{name}']")


def assert_marked_everywhere(page: Page, run: Path, group: int) -> None:
    views = page.locator("#where")
    assert views.locator("select").input_value() == str(group)
    assert views.locator("tr.marked").get_attribute("data-of") == str(group)
    assert views.locator(".panel:visible").get_attribute("data-only") == str(group)
    for name in ["map", "timeline"]:
        unfaded = figure(page, name).locator("> svg:visible g[data-of]:not([opacity]):visible")
        assert {part.get_attribute("data-of") for part in unfaded.all()} == {str(group)}, name
    assert views.locator(".chosen rect:visible").count() == len(cells_of(run, group))


def assert_nothing_marked(page: Page) -> None:
    marks = ".chosen rect, .panel:visible, tr.marked, g[opacity]"
    assert page.locator("#where").locator(marks).count() == 0


def check_hovering_and_choosing(page: Page, run: Path) -> None:
    trouble = visit(page, run / "report.html")
    views, groups = page.locator("#where"), groups_by_events(run)
    first, members = groups[0], cells_of(run, groups[0])
    cell = uncovered(figure(page, "map").locator(f".wide .cells [data-in='{first}']"))
    cell.hover()
    readout = views.locator("output").inner_text()
    assert int(readout.split()[1]) in members and f"group {first}," in readout, readout

    cell.click()
    assert_marked_everywhere(page, run, first)
    chosen = views.locator(".wide .chosen rect").all_text_contents()
    assert sorted(int(title.split()[1]) for title in chosen) == members
    assert views.locator(".flows:visible path").count() == 12
    [(partner, weight)] = duckdb.sql(f"""
        SELECT a."group" + b."group" - {first}, sum(weight) FILTER (a."group" = {first})
        FROM '{run}/edges.parquet'
        JOIN '{run}/sbmiv-dc/assignments.parquet' a ON a.vertex = source
        JOIN '{run}/sbmiv-dc/assignments.parquet' b ON b.vertex = target
        WHERE {first} IN (a."group", b."group") AND source <> target
        GROUP BY 1 ORDER BY sum(weight) DESC LIMIT 1""").fetchall()
    strongest = views.locator(".panel:visible td").all_inner_texts()[:2]
    name = {first: "itself", 0: "background"}.get(partner, str(partner))
    assert [strongest[0].split(":")[0], strongest[1]] == [name, f"{weight:,}"], strongest

    figure(page, "timeline").locator(f".wide > [data-of='{groups[1]}']").click()
    assert_marked_everywhere(page, run, groups[1])
    figure(page, "map").locator(f".wide .legend [data-of='{groups[2]}'] .swatch").click()
    assert_marked_everywhere(page, run, groups[2])
    # The smallest group has no row of its own in the time line until it is chosen.
    views.locator(f"tr[data-of='{groups[-1]}']").click()
    assert_marked_everywhere(page, run, groups[-1])
    page.locator("#found a[data-of='0']").click()
    assert_marked_everywhere(page, run, 0)
    assert page.locator("#others g[opacity]").count() == 0

    views.locator("select").select_option("")
    assert_nothing_marked(page)
    assert trouble == []


def uncovered(cells: Locator) -> Locator:
    """Returns the first cell whose centre no label or earthquake hides."""
    is_on_top = """cell => {
        cell.scrollIntoView({block: "center"});
        const {x, y, width, height} = cell.getBoundingClientRect();
        return document.elementFromPoint(x + width / 2, y + height / 2) === cell;
    }"""
    return next(cell for cell in cells.all()[::-1] if cell.evaluate(is_on_top))


def check_keyboard(page: Page, run: Path) -> None:
    visit(page, run / "report.html")
    views, groups = page.locator("#where"), groups_by_events(run)
    views.locator("select").focus()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert_marked_everywhere(page, run, groups[0])
    figure(page, "timeline").locator(f".wide > [data-of='{groups[1]}']").press("Space")
    assert_marked_everywhere(page, run, groups[1])
    views.locator(f"tr[data-of='{groups[2]}'] button").press("Enter")
    assert_marked_everywhere(page, run, groups[2])
    page.keyboard.press("Escape")
    assert_nothing_marked(page)


def check_phone(page: Page, run: Path) -> None:
    trouble = visit(page, run / "report.html")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE_WIDTH
    group = groups_by_events(run)[0]
    cells = figure(page, "map").locator(f".column .cells [data-in='{group}']")
    uncovered(cells).tap()
    assert_marked_everywhere(page, run, group)
    readout = page.locator("#where output").inner_text()
    assert int(readout.split()[1]) in cells_of(run, group), readout
    assert trouble == []


def check_that_no_text_overlaps(page: Page, run: Path) -> None:
    visit(page, run / "report.html")
    page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
    for width in [1200, PHONE_WIDTH]:
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate(MISPLACED_TEXT) == [], page.evaluate(MISPLACED_TEXT)


def check_saving(page: Page, run: Path, scratch: Path) -> None:
    trouble = visit(page, run / "report.html")

    def save(name: str, button: str) -> tuple[str, ElementTree.Element]:
        with page.expect_download() as download:
            figure(page, name).get_by_role("button", name=button).click()
        path = scratch / download.value.suggested_filename
        download.value.save_as(path)
        return path.name, ElementTree.parse(path).getroot()

    name, whole = save("map", "Save as SVG")
    [(cells,)] = duckdb.sql(f"SELECT count(*) FROM '{run}/sbmiv-dc/assignments.parquet'").fetchall()
    assert name == "sbmiv-dc-map.svg" and len(whole.findall(".//*[@data-in]")) == cells

    group = groups_by_events(run)[1]
    page.locator("#where select").select_option(str(group))
    name, one = save("map", "Save for a column")
    assert name == f"sbmiv-dc-map-{group}-column.svg" and one.get("width") == "88.0mm"
    assert len(one.findall(".//*[@class='chosen']/*")) == len(cells_of(run, group))
    assert one.findall(".//*[@display='none']") == []
    own_name, _ = save(f"group-{group}-timeline", "Save for a column")
    assert trouble == []

    # Each file stands alone, and its type has 7 points or more at its printed size.
    for file in [name, own_name]:
        page.goto((scratch / file).resolve().as_uri())
        points = page.evaluate("""[...document.querySelectorAll("text")].map(text =>
            0.75 * parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a)""")
        assert len(points) > 5 and min(size for size in points if size > 0) >= 7, points


def cielab(pixel: tuple[int, ...]) -> list[float]:
    shares = [value / 255 for value in pixel[:3]]
    light = [s / 12.92 if s <= 0.04045 else ((s + 0.055) / 1.055) ** 2.4 for s in shares]
    to_white = [(0.4339, 0.3762, 0.1899), (0.2126, 0.7152, 0.0722), (0.0177, 0.1095, 0.8728)]
    sums = [sum(a * b for a, b in zip(row, light, strict=True)) for row in to_white]
    x, y, z = (s ** (1 / 3) if s > 0.008856 else 7.787 * s + 16 / 116 for s in sums)
    return [116 * y - 16, 500 * (x - y), 200 * (y - z)]


def check_colour_blindness(page: Page, run: Path) -> None:
    visit(page, run / "report.html")
    swatches = figure(page, "map").locator(".wide .legend .swatch:not([stroke])").all()
    by_colour = {swatch.get_attribute("fill"): swatch for swatch in swatches}
    assert len(by_colour) == 8
    browser = page.context.new_cdp_session(page)
    for vision in ["none", "protanopia", "deuteranopia", "tritanopia"]:
        browser.send("Emulation.setEmulatedVisionDeficiency", {"type": vision})
        pictures = [Image.open(io.BytesIO(swatch.screenshot())) for swatch in by_colour.values()]
        # A swatch's commonest pixel is its colour, and not its mark.
        seen = [cielab(max(picture.convert("RGB").getcolors())[1]) for picture in pictures]
        min_distance = min(math.dist(a, b) for a, b in itertools.combinations(seen, 2))
        print(f"{vision}: the nearest two colours are {min_distance:.1f} apart")
        assert min_distance >= MIN_DISTANCE


def check_hostile_text(page: Page, run: Path, scratch: Path) -> None:
    duckdb.execute(
        f"""COPY (SELECT ? || id AS id, time, latitude, longitude, magnitude
                  FROM '{run}/events.parquet' LIMIT 1500) TO '{scratch}/<b>.csv'""",
        [HOSTILE],
    )
    line = {"type": "LineString", "coordinates": [[-121, 33], [-115, 36]]}
    fault = {"type": "Feature", "properties": {"name": HOSTILE}, "geometry": line}
    (scratch / "faults.json").write_text(json.dumps(fault))
    (scratch / "p.toml").write_text(
        f"# </pre>{HOSTILE}\n[grid]\nregion = '-122/-114/32/37'\ncell_km = 50\n"
        "[fit.a]\nrestarts = 1\n[report]\noverlay = 'faults.json'\n"
    )
    subprocess.run(["quakeblock", "-q", "run", "p.toml", "<b>.csv"], cwd=scratch, check=True)
    trouble = visit(page, scratch / "out/current/report.html")
    page.locator("select").select_option("1")
    assert HOSTILE in page.locator(".panel:visible").inner_text()
    assert page.locator(".wide .overlay title").text_content() == HOSTILE
    assert HOSTILE in (page.locator("pre").text_content() or "")
    assert "<b>.csv" in page.locator("td").all_text_contents()
    assert page.locator("img").count() == 0 and page.locator("script").count() == 1
    assert page.evaluate("window.pwned") is None and trouble == []


def main(run: Path, scratch: Path) -> None:
    scratch.mkdir(parents=True, exist_ok=True)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=NO_NETWORK
        )
        check_hovering_and_choosing(browser.new_page(), run)
        check_keyboard(browser.new_page(), run)
        phone = browser.new_page(viewport={"width": PHONE_WIDTH, "height": 700}, has_touch=True)
        check_phone(phone, run)
        check_that_no_text_overlaps(browser.new_page(), run)
        check_saving(browser.new_page(), run, scratch)
        check_colour_blindness(browser.new_page(), run)
        check_hostile_text(browser.new_page(), run, scratch)
    print("browser: 7 passed, 0 failed")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
