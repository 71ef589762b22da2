"""The report in a real browser. Its numbers are checked against the tables."""

import re
import shutil
import subprocess
from contextlib import chdir, contextmanager
from dataclasses import replace
from itertools import pairwise, product
from math import dist

import pandas as pd
import pytest
from playwright.sync_api import expect

from ionofilter.study.config.loading import load_config
from ionofilter.study.plan.making import make_plan
from ionofilter.study.plan.paths import table_file
from ionofilter.study.plan.plan import Plan
from ionofilter.study.plan.rules import FIGURE_NAMES
from ionofilter.study.report.figures import FIGURES
from ionofilter.study.report.page import render_page
from ionofilter.study.results.csv_files import read_table, write_table
from ionofilter.support.yaml_text import overlay, parse_yaml
from tests.helpers import SMALL_STUDY, one

SCRIPT = "=2 <script>alert(1)</script> $x^$"
VIEW = ".view:visible"
#: Where on the screen the chart has drawn the values.
PLACE = """(chart, [x, y]) => {
  const { xaxis, yaxis } = chart._fullLayout, box = chart.getBoundingClientRect();
  return [box.left + xaxis._offset + xaxis.l2p(x), box.top + yaxis._offset + yaxis.l2p(y)];
}"""


@contextmanager
def opened(browser, report, folder, width=1366):
    """The page alone in a folder, offline. It must load nothing, log nothing and ask nothing."""
    path = folder / "alone.html"
    shutil.copy(report, path)
    context = browser.new_context(offline=True, viewport={"width": width, "height": 768})
    tab, complaints, requests = context.new_page(), [], []
    tab.on("console", lambda message: complaints.append(message.text))
    tab.on("pageerror", complaints.append)
    tab.on("dialog", lambda dialog: (complaints.append(dialog.message), dialog.dismiss()))
    tab.on("request", lambda request: requests.append(request.url))
    tab.goto(path.as_uri())
    tab.wait_for_selector(f"{VIEW}[data-state=drawn]")
    yield tab
    context.close()
    assert complaints == []
    assert {url for url in requests if not url.startswith(("data:", "blob:"))} == {path.as_uri()}


@pytest.fixture(params=[1366, 390])
def width(request):
    return request.param


@pytest.fixture
def page(browser, small_study, tmp_path):
    with opened(browser, small_study / "results/report.html", tmp_path) as tab:
        yield tab


@pytest.fixture(scope="module")
def real_page(browser, real_results, tmp_path_factory):
    """For tests that each keep to a control of their own."""
    with opened(browser, real_results / "report.html", tmp_path_factory.mktemp("page")) as tab:
        yield tab


def rows(results, table, mission):
    return read_table(results / f"tables/{table}.csv", mission)


def listed(page, part="found"):
    names = page.locator(f"{VIEW} .all-sets .{part} .name button")
    return names.evaluate_all("all => all.map(button => button.title)")


def click_set(page, row):
    """Returns what hovering said, and what the click showed."""
    chart = page.locator(f"{VIEW} .chart.sets")
    chart.scroll_into_view_if_needed()
    x, y = chart.evaluate(PLACE, [int(row.n_edited), row.kept_error_mm])
    page.mouse.move(x, y, steps=3)
    label = page.locator(f"{VIEW} .tip")
    expect(label).to_contain_text(f"{row.kept_error_mm:.2f} mm, {row.n_edited:,} edited record")
    hovered = label.text_content()
    page.mouse.click(x, y)
    expect(page.locator(f"{VIEW} .card h4 code")).to_have_text(row.set)
    return hovered, page.locator(f"{VIEW} .card").inner_text().replace("−", "-")


def test_hover_click_and_switch_mission(browser, real_results, tmp_path, width):
    with opened(browser, real_results / "report.html", tmp_path, width) as page:
        for mission in ("sentinel6a", "sentinel3a", "sentinel6a"):
            page.get_by_role("navigation").get_by_role("link", name=mission, exact=True).click()
            page.wait_for_selector(f"#mission-{mission}[data-state=drawn]:visible")
            assert page.locator(VIEW).count() == 1
            box = page.locator(f"{VIEW} table.answer").bounding_box()
            assert box["y"] + box["height"] < 768 or width < 1366
            assert page.evaluate("document.documentElement.scrollWidth") == width
            table = rows(real_results, "comparison", mission)
            row = table[table.set == "reference"].iloc[0]
            page.locator(f"{VIEW} .annotation-text-g", has_text="the agency's").click()
            card = page.locator(f"{VIEW} .card")
            expect(card).to_contain_text(f"Kept error{row.kept_error_mm:.2f} mm")
            expect(card).to_contain_text(f"Edited records{row.n_edited:,}Kept")
        row = table[table.set == "published"].iloc[0]
        hovered, card = click_set(page, row)
        assert row.set in hovered
        assert f"{row.gain_cm2:+.2f} cm² ({row.gain_low_cm2:+.2f} to" in card
        page.get_by_role("link", name="All missions").click()
        page.wait_for_selector("#all[data-state=drawn]:visible")
        edited = page.locator("#all tr", has_text="edited records").locator("td").all_inner_texts()
        assert edited[:2] == ["1,558 → 1,490", "10 → 10"]
        expect(page.locator("#all")).to_contain_text("sentinel6a: The candidate errs 1.0")
        assert "not tested" not in page.inner_text("#all")
        used, explained = (
            set(page.locator(f"#all {part}").evaluate_all(f"all => all.map(e => e.classList[{k}])"))
            for part, k in (("td.number", 1), (".key p > span", 0))
        )
        assert "within" in used and used - {None} <= explained
        expect(page.locator("#all .key")).to_contain_text("picked among many can have a wider")


def test_the_first_screen_is_the_answers_table(real_page, real_results):
    table, answer = (
        real_page.locator(f"{VIEW} table.answer"),
        rows(real_results, "answer", "sentinel6a").query("role not in ('recommended', 'best')"),
    )

    def cells(label):
        return table.locator("tr", has_text=label).locator("td > span").all_inner_texts()

    assert cells("LANCZOS_NB_PTS_CUTOFF") == ["", "50", "70"]
    assert cells("explained variance") == [f"{value:.2f}" for value in answer.explained_cm2]
    assert cells("edited records") == [f"{count:,}" for count in answer.n_edited]
    assert table.locator("td.changed").all_inner_texts() == ["70"]
    assert table.locator("td.worse").get_by_text("2,445").count() == 1
    assert table.locator("td.better").get_by_text("3.02").count() == 0  # it is not proven
    assert not re.search("yardstick|self-assessed|luck|hidden", real_page.inner_text("body"))
    assert "of all, 'adaptive denoised'" in real_page.locator(f"{VIEW} .remarks").last.inner_text()
    row = answer.set_index("role").loc["candidate"]
    card = real_page.locator(f"{VIEW} .card").inner_text().replace("−", "-")
    assert card.startswith(row.set)
    assert f"({row.kept_gain_low_mm2:+.2f} to {row.kept_gain_high_mm2:+.2f})" in card
    assert real_page.locator(f"{VIEW} img").first.get_attribute("alt") == "Each parameter alone"


def test_a_script_for_a_name_stays_text_and_its_lines_give_the_set(
    browser, small_study, tmp_path, width
):
    row = (
        rows(small_study / "results", "comparison", "jason3")
        .set_index("set", drop=False)
        .loc[SCRIPT]
    )
    with opened(browser, small_study / "results/report.html", tmp_path, width) as page:
        hovered, card = click_set(page, row)
        assert SCRIPT in hovered
        assert f"({row.withheld_gain_low_mm2:+.2f} to {row.withheld_gain_high_mm2:+.2f})" in card
        lines = parse_yaml(page.locator(".card pre").inner_text(), "card")
        assert page.locator("b").count() == 0
    with chdir(tmp_path):
        plan = make_plan(load_config(overlay(SMALL_STUDY, lines)), 1)
    assert plan.missions["jason3"].rows[0].id == row.set_id


def test_the_page_is_in_the_readers_order_with_wide_maps(real_page):
    parts = real_page.locator(f"{VIEW} > :is(h2, h3), {VIEW} > details > summary").all_inner_texts()
    starts = "The answer", "Each parameter alone", "The passes", "The maps", "All sets", "Methods"
    for part, start in zip(parts, [*starts, "Diagnostics"], strict=True):
        assert part.startswith(start)
    assert real_page.locator(f"{VIEW} > details[open]").count() == 0
    image = real_page.locator(f"{VIEW} img[alt*='lower the error']")
    assert image.bounding_box()["width"] == 1000


def test_a_click_anywhere_on_a_star_gives_its_own_set(real_page, real_results):
    chart, card = (real_page.locator(f"{VIEW} {part}") for part in (".chart.sets", ".card"))
    sets = rows(real_results, "comparison", "sentinel6a").set_index("set")
    chart.scroll_into_view_if_needed()
    stars = sets.loc[["reference", "adaptive denoised", "lanczos_cutoff=70"]]
    for name, row in stars.iterrows():
        for dx, dy in product((-4, 0, 4), repeat=2):
            at = {
                key: chart.evaluate(PLACE, [int(own.n_edited), own.kept_error_mm])
                for key, own in stars.iterrows()
            }
            x, y = at.pop(name)
            if min(dist((x + dx, y + dy), other) for other in at.values()) < 7 and (dx or dy):
                continue  # two stars overlap here
            card.locator("h4 code").evaluate("name => name.replaceChildren()")
            real_page.mouse.click(x + dx, y + dy)
            expect(card.locator("h4 code")).to_have_text(name)
            assert chart.evaluate("c => c.data.at(-1).x") == [row.n_edited]  # the ring
    apart = sets[["n_edited", "kept_error_mm"]] - sets.loc["reference"]
    assert len(apart.query("abs(n_edited) < 50 and abs(kept_error_mm) < 0.05")) > 5  # it is dense


def test_the_chart_zooms_and_still_gives_the_right_set(browser, real_results, tmp_path):
    sets = rows(real_results, "comparison", "sentinel6a").set_index("set", drop=False)
    with opened(browser, real_results / "report.html", tmp_path) as page:
        chart = page.locator(f"{VIEW} .chart.sets")
        chart.scroll_into_view_if_needed()
        page.mouse.move(*chart.evaluate(PLACE, [1300, 3.4]))
        page.mouse.down()
        page.mouse.move(*chart.evaluate(PLACE, [1700, 2.8]), steps=5)
        page.mouse.up()
        page.wait_for_function("c => c.layout.xaxis.range[1] < 1800", arg=chart.element_handle())
        page.wait_for_timeout(500)  # a click any sooner is a double one, which undoes the zoom
        assert "rules for gaps" in click_set(page, sets.loc["agency"])[1]


@pytest.mark.parametrize(
    ("text", "query"),
    [
        ("operational", "scheme == 'operational'"),
        ("cutoff=50", "lanczos_cutoff == 50"),
        ("lanczos_cutoff: 50", "lanczos_cutoff == 50"),
        ("Cutoff 50, distance 1,000", "lanczos_cutoff == 50 and spline_distance_km == 1000"),
        ("scheme adaptive denoised", "set == 'adaptive denoised'"),
        ("min_count 20", "median_min_count == 20 or lanczos_min_count == 20"),
        ("100", "lanczos_cutoff == 100 or spline_distance_km == 100"),
        ("cutoff 51", "lanczos_cutoff == 51"),
    ],
)
def test_the_search_goes_by_values(real_page, real_results, text, query):
    real_page.locator(f"{VIEW} input[type=search]").fill(text)
    expected = rows(real_results, "comparison", "sentinel6a").query(query).set.tolist()
    assert listed(real_page) == expected[:25]
    expect(real_page.locator(f"{VIEW} .found .title")).to_contain_text(f" of {len(expected)} shown")


def test_back_and_a_reload_keep_the_filter_and_the_chosen_set(browser, real_results, tmp_path):
    sets = rows(real_results, "comparison", "sentinel6a")
    query = "scheme == 'operational' and lanczos_cutoff == 50 and median_min_count == 10"
    expected = sets.query(query).set.tolist()
    with opened(browser, real_results / "report.html", tmp_path) as page:
        view = page.locator("#mission-sentinel6a")
        view.get_by_label("scheme", exact=True).select_option("operational")
        view.get_by_label("lanczos_cutoff", exact=True).select_option("50")
        view.get_by_label("Filter").fill("median 10")
        view.locator(".found .name button").nth(1).click()

        def to_another_mission_and_back():
            for name in ("jason1", "sentinel6a"):
                page.get_by_role("navigation").get_by_role("link", name=name).click()

        def away_and_back():
            page.goto("about:blank")
            page.go_back()

        for leave in (away_and_back, page.reload, to_another_mission_and_back):
            leave()
            page.wait_for_selector("#mission-sentinel6a[data-state=drawn]:visible")
            assert listed(page) == expected
            expect(view.get_by_label("lanczos_cutoff", exact=True)).to_have_value("50")
            expect(view.get_by_label("Filter")).to_have_value("median 10")
            expect(view.locator(".card h4 code")).to_have_text(expected[1])


def test_the_whole_answer_fits_800_pixels_and_portrait_paper(browser, real_results, tmp_path):
    if not shutil.which("pdftotext"):
        pytest.skip("needs Poppler's pdftotext on the PATH")
    with opened(browser, real_results / "report.html", tmp_path, 800) as page:
        table = page.locator(f"{VIEW} table.answer")
        assert table.evaluate("table => table.getBoundingClientRect().right") <= 800
        lines = [row.locator("td").all_inner_texts() for row in table.locator("tbody tr").all()]
        sentence = page.inner_text(f"{VIEW} .sentence")
        page.locator(f"{VIEW} .all-sets .scroll").evaluate("box => box.scrollTo(2000, 0)")
        names = page.locator(f"{VIEW} .found .name button")
        assert names.first.bounding_box()["x"] > 0
        assert names.evaluate_all("all => all.every(b => b.scrollWidth <= b.clientWidth)")
        page.pdf(path=tmp_path / "report.pdf", format="A4")
        assert page.locator(f"{VIEW} .methods[open]").count() == 0
    command = ["pdftotext", "-layout", tmp_path / "report.pdf", "-"]
    sheets = subprocess.check_output(command, encoding="utf-8").split("\f")
    first, whole = (" ".join(re.sub("[✓✗~*]", "", t).split()) for t in (sheets[0], "".join(sheets)))
    assert "+0.51 ± 0.12" in lines[-1]
    for words in (" ".join(sentence.split()), *(" ".join(filter(None, cells)) for cells in lines)):
        assert words in first
    assert "an edited record counts as" in whole
    assert "such as cutoff" not in whole


def test_no_label_overlaps_another_in_the_first_chart(real_page):
    labels = real_page.locator(f"{VIEW} .chart.sets .annotation-text-g").all()
    boxes = sorted((label.bounding_box() for label in labels), key=lambda box: box["y"])
    assert len(boxes) == 8
    points = real_page.locator(f"{VIEW} .chart.sets .scatterlayer").bounding_box()
    assert min(box["x"] for box in boxes) >= points["x"] + points["width"] - 5
    assert all(upper["y"] + upper["height"] <= lower["y"] + 1 for upper, lower in pairwise(boxes))


def test_every_figure_is_there_and_says_that_it_is_simulated(page):
    assert tuple(FIGURES) == FIGURE_NAMES
    decode = "Promise.all(Array.from(document.images, i => i.decode()))"
    page.evaluate(decode)
    widths = page.evaluate("Array.from(document.images, (image) => image.naturalWidth)")
    assert len(widths) == sum(bool(kind.part) for kind in FIGURES.values())
    assert min(widths) >= 1000
    page.locator(".diagnostics > summary").click()
    assert all("simulated" in text for text in page.locator("figcaption").all_inner_texts())


def test_the_table_of_sets_sorts_filters_by_exact_value_and_pins(page, small_study):
    sets, search = (
        rows(small_study / "results", "comparison", "jason3"),
        page.get_by_label("Filter"),
    )

    for text, expected in (
        ("lanczos_cutoff=50", sets.lanczos_cutoff == 50),
        (
            "LANCZOS_NB_PTS_CUTOFF = 75 distance=0",
            sets.eval("lanczos_cutoff == 75 and spline_distance_km == 0"),
        ),
        ("spline_distance_km=25", sets.spline_distance_km == 25),
        ("<b>", sets.set == "<b>=1+1"),
    ):
        search.fill(text)
        assert listed(page) == sets.set[expected].tolist()
    search.fill("")
    page.get_by_label("spline_distance_km", exact=True).select_option("250")
    assert listed(page) == sets.set[sets.spline_distance_km == 250].tolist()
    expect(page.locator(".pinned tr", has_text="no match").first).to_contain_text("reference")
    before = listed(page, "pinned")
    name = next(name for name in listed(page) if name not in before)
    tick = page.locator(".found").get_by_label(f"Pin {name}", exact=True)
    tick.press("Space")
    expect(tick).to_be_focused()
    page.get_by_label("spline_distance_km", exact=True).select_option("")
    assert listed(page, "pinned") == [*before, name]
    page.locator(".pinned input").last.press("Space")
    expect(page.locator(".pinned input").last).to_be_focused()
    assert listed(page, "pinned") == before
    for expected in (sorted(sets.n_edited), sorted(sets.n_edited, reverse=True)):
        page.get_by_role("button", name="Edited records").click()
        texts = page.locator(".all-sets .found td:nth-of-type(3)").all_inner_texts()
        assert [int(text.replace(",", "")) for text in texts] == expected
    page.get_by_role("button", name="Best first").click()
    assert listed(page) == [name for name in sets.set if name in listed(page)] != []
    expect(page.locator(".found .title")).to_contain_text("best first")
    expect(page.get_by_role("button", name="Best first")).to_be_hidden()


def test_a_vetoed_leader_is_marked_in_sight(browser, copied_study, tmp_path, width):
    with chdir(copied_study):
        plan = Plan.load(one(copied_study, "results/work/plans/*"))
        table = read_table(table_file(plan, "comparison"))
        table.loc[0, "veto"] = "variance"
        write_table(table_file(plan, "comparison"), [table])
        (tmp_path / "vetoed.html").write_text(render_page(plan))
    with opened(browser, tmp_path / "vetoed.html", tmp_path, width) as page:
        marked = page.locator(".found .name", has=page.get_by_text("vetoed", exact=True))
        names = marked.locator("button").evaluate_all("all => all.map(button => button.title)")
        assert names == table.set[table.veto != ""].tolist()
        box = marked.first.get_by_text("vetoed", exact=True).bounding_box()
        assert box["x"] + box["width"] <= width


def test_no_card_or_row_says_its_name_twice(browser, real_results, tmp_path):
    with opened(browser, real_results / "report.html", tmp_path) as page:
        page.get_by_role("navigation").get_by_role("link", name="jason1").click()
        expect(page.locator("#mission-jason1 .card h4")).to_contain_text("unproven candidate")
        expect(page.locator(f"{VIEW} .pinned .name").first).to_have_text("recommended: reference")
        page.locator(f"{VIEW} .pinned .name button").first.click()
        expect(page.locator("#mission-jason1 .card h4")).to_have_text("reference recommended")


def test_no_row_is_empty_and_no_count_of_one_is_plural(real_results):
    html = (real_results / "report.html").read_text()
    assert (
        re.findall(
            r"(?<![\d,.])1 (?:records|passes|cycles|files|sets|warnings)|\w\(s\)",
            html[: html.index("<script")],
        )
        == []
    )
    assert "1 pass in 1 cycle" in html
    assert re.findall(r'(?:<td class="number">–</td>){4}', html) == []


def test_five_thousand_sets(browser, small_study, tmp_path):
    shutil.copytree(small_study / "results", tmp_path / "results")
    with chdir(tmp_path):
        plan = Plan.load(one(tmp_path, "results/work/plans/*"))
        table, mission = read_table(table_file(plan, "comparison")), plan.missions["jason3"]
        more = table[table.set == "reference"].sample(5000, replace=True)
        more = more.assign(
            set=[f"set {k}" for k in range(5000)], kind="named", n_edited=range(5000)
        )
        mission.rows += [replace(mission.rows[0], name=name) for name in more.set]
        write_table(table_file(plan, "comparison"), [pd.concat([table, more])])
        (tmp_path / "many.html").write_text(render_page(plan))
    with opened(browser, tmp_path / "many.html", tmp_path) as page:
        assert page.locator(".chart.sets .scatterlayer .point").count() > 5000
        page.get_by_role("button", name="Show more").click()
        assert len(listed(page)) == 125
        page.get_by_label("Filter").first.fill("set 7")
        page.get_by_role("button", name="Show all").click()
        assert len(listed(page)) == sum("7" in name for name in more.set)
        page.get_by_label("Filter").first.fill("set 4321")
        page.get_by_role("button", name="set 4321").click()
        expect(page.locator(".card")).to_contain_text("4,321")
