"""The page, and the SVG's lettering, as headless Chromium shows them."""

from dataclasses import replace
from itertools import combinations

import pytest

from replica_dsl import loads, override
from replica_dsl.common.text import printable
from replica_dsl.language import load
from replica_dsl.picture import theme
from replica_dsl.picture.page import page
from replica_dsl.picture.scene import Scene
from replica_dsl.picture.svg import image
from replica_solvers.model import Client, Instance, Policy
from tests.picture.networks import (
    AWKWARD_NAMES,
    CATALOGUE,
    RENATER,
    VIDEO,
    grown,
    named,
    operator,
    printed,
    scene_of,
    scenes_of,
)
from tests.report.planned import HOURS, SIDEWAYS, catalogue, result_of, sideways

pytestmark = pytest.mark.slow

EDGES = "elements => elements.map(e => e.getBoundingClientRect()).map(r => [r.left, r.top, r.right, r.bottom])"

# The texts that leave their card, and the link labels that a link runs through.
ASTRAY = """() => {
  const links = [...document.querySelectorAll("svg > g > path")].map((path) => [path, path.getBBox()]);
  const crossed = (x, y, length) => links.some(([path, box]) =>
    box.x <= x + length && x <= box.x + box.width && box.y - 3 <= y && y <= box.y + box.height + 3
    && Array.from({ length }, (_, step) => new DOMPoint(x + step, y)).some((point) => path.isPointInStroke(point)));
  return [...document.querySelectorAll("g:has(> title) > text")].filter((text) => {
    const [box, frame] = [text.getBBox(), text.parentNode.querySelector("rect").getBBox()];
    const { e: left, f: middle } = text.parentNode.transform.baseVal[0].matrix;
    if (box.x < 0) return crossed(left + box.x, middle + Number(text.getAttribute("y")), box.width + 1);
    return box.x + box.width > frame.width || box.y < frame.y || box.y + box.height > frame.y + frame.height;
  }).map((text) => text.textContent);
}"""


def page_of(instance, first="upwards", policies=tuple(Policy), title="video"):
    return page(list(scenes_of(instance, policies).values()), Policy(first), title)


@pytest.fixture
def video(show):
    return show(page_of(VIDEO))


def vertex(tab, name):
    return tab.get_by_role("treeitem").filter(has=tab.get_by_text(name, exact=True))


def names(tab, which=""):
    return tab.locator(f".vertex{which} > text:first-of-type").all_text_contents()


def overlapping(boxes):
    return [(a, b) for a, b in combinations(boxes, 2) if a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]]


def test_switching_policy_changes_the_answer_and_moves_nothing(video):
    assert video.locator("#by-policy label").all_text_contents() == [
        "closest infeasible",
        "upwards 450",
        "multiple 350",
    ]
    assert video.get_by_role("radio", name="upwards").is_checked()
    places = "elements => elements.map(e => e.getAttribute('transform'))"
    before = video.locator(".vertex").evaluate_all(places)
    assert "25 → paris" not in vertex(video, "louvre").text_content()

    video.get_by_role("radio", name="multiple").check()
    assert video.inner_text("#caption") == "Optimal under multiple: cost 350, with 2 replicas."
    assert "25 → paris" in vertex(video, "louvre").text_content()
    assert video.locator(".vertex").evaluate_all(places) == before

    video.get_by_role("radio", name="closest").check()
    assert video.inner_text("#caption").startswith("No placement exists under closest.")
    assert "✕ capacity 70" in vertex(video, "paris").text_content()


def test_pointing_lights_the_way_to_the_server_and_no_further(video):
    vertex(video, "louvre").hover()
    assert names(video, ".lit") == ["origin", "paris", "louvre"]
    assert video.locator("#halo path").count() == 2
    assert "Sends 80 → origin" in video.inner_text("#details")
    vertex(video, "annecy").hover()
    assert names(video, ".lit") == ["lyon", "annecy"]
    vertex(video, "paris").hover()
    assert names(video, ".lit") == ["paris", "La Défense"]
    video.hover("h1")
    assert names(video, ".lit") == []


def test_the_keyboard_reaches_lights_and_folds(video):
    video.get_by_role("button", name="Zoom in").focus()
    for key, reached in ("Tab", "origin"), ("ArrowRight", "paris"), ("ArrowRight", "louvre"):
        video.keyboard.press(key)
        assert names(video, ":focus") == [reached]
    assert names(video, ".lit") == ["origin", "paris", "louvre"]
    for key in "ArrowDown", "ArrowDown", "ArrowLeft", "Enter":
        video.keyboard.press(key)
    assert names(video, ":focus") == ["lyon"]
    assert "annecy" not in names(video)
    video.keyboard.press("ArrowRight")
    assert "annecy" in names(video)


def test_folding_hides_a_subtree_across_policies(video):
    vertex(video, "paris").locator(".toggle circle").click()
    assert names(video) == ["origin", "paris", "lyon", "annecy"]
    assert vertex(video, "paris").get_attribute("aria-expanded") == "false"
    assert vertex(video, "paris").locator(".toggle").text_content() == "2 clients, 125 requests"
    video.get_by_role("radio", name="multiple").check()
    assert names(video) == ["origin", "paris", "lyon", "annecy"]
    video.get_by_role("button", name="Unfold all").click()
    assert len(names(video)) == 6


def test_search_ignores_case_and_accents_and_steps_through_matches(video):
    video.get_by_role("button", name="Fold all", exact=True).click()
    video.keyboard.type("/DEFENSE")
    assert (names(video, ".current"), video.inner_text("#found")) == (["La Défense"], "1 of 1")
    video.fill("#search", "y")
    video.keyboard.press("Enter")
    assert (names(video, ".current"), video.inner_text("#found")) == (["annecy"], "2 of 2")
    assert "louvre" not in names(video)
    video.fill("#search", ".*")
    assert (names(video, ".match"), video.inner_text("#found")) == ([], "No match")


def test_four_thousand_vertices_open_summed_and_any_can_be_found(show):
    tab = show(page_of(grown(4000), "closest", [Policy.CLOSEST]))
    assert 1 < len(names(tab)) <= 60
    assert "c2500" not in names(tab)
    tab.fill("#search", "c2500")
    ((left, top, right, bottom),) = vertex(tab, "c2500").evaluate_all(EDGES)
    (view,) = tab.locator("#view").evaluate_all(EDGES)
    assert view[0] <= left < right <= view[2]
    assert view[1] <= top < bottom <= view[3]
    assert overlapping(tab.locator(".vertex text").evaluate_all(EDGES)) == []
    assert overlapping(tab.locator(".vertex > rect:first-child").evaluate_all(EDGES)) == []
    tab.click("#unfold")
    assert tab.locator(".vertex").count() == 4000


def test_a_large_tree_opens_as_its_overview_and_a_sum_leads_into_the_whole(show):
    tab = show(page_of(operator(regions=5, metros=8), "closest"))
    assert names(tab) == ["core", *(name for r in range(5) for name in (f"r{r}", "8 nodes, 24 clients"))]
    tab.get_by_role("radio", name="multiple").check()
    assert tab.is_checked("#overview")
    vertex(tab, "8 nodes, 24 clients").nth(3).locator(".toggle circle").click()
    assert tab.is_checked("#whole")
    assert names(tab, ":focus") == ["m3-0"]
    assert vertex(tab, "m3-0").locator(".toggle").text_content() == "3 clients, 12 requests"
    tab.check("#overview")
    assert len(names(tab)) == 11


def test_a_whole_scene_has_no_overview(show):
    tab = show(page([replace(scene_of(operator(regions=5, metros=8)), whole=True)], Policy.CLOSEST, "isp"))
    assert vertex(tab, "r0").locator(".toggle").text_content() == "8 nodes, 24 clients, 96 requests"
    assert not tab.is_visible("#views")


def rows(tab):
    return [row.split("\t") for row in tab.locator("[data-name=sites] tr:visible").all_inner_texts()]


def test_the_page_has_the_summary_and_the_table_of_sites(show):
    tab = show(page([Scene(result_of())], Policy.MULTIPLE, "plan"))
    summary = dict(zip(*(tab.locator(tag).all_inner_texts() for tag in ("dt", "dd")), strict=True))
    assert {"sites": "2", "demand": "60", "Budget spent": "storage 35.5 of 50, sites 2 of 2"}.items() <= summary.items()
    headings, _, lyon = rows(tab)
    wanted = {"servers": "2 × medium, 1 installed", "load": "37.50", "utilisation": "94%", "mean latency": "1.70"}
    assert wanted.items() <= dict(zip(headings, lyon, strict=True)).items()


def test_the_table_follows_the_policy_stays_sorted_and_leads_to_the_tree(video):
    assert [row[0] for row in rows(video)[1:]] == ["origin", "paris", "lyon"]
    for order in ["origin", "paris", "lyon"], ["lyon", "paris", "origin"]:
        video.get_by_role("button", name="capacity").click()
        assert [row[0] for row in rows(video)[1:]] == order
    video.get_by_role("button", name="lyon").click()
    assert names(video, ":focus") == ["lyon"]
    video.get_by_role("radio", name="multiple").check()
    assert [row[0] for row in rows(video)[1:]] == ["paris", "origin"]
    video.get_by_role("radio", name="closest").check()
    assert rows(video) == []


def test_a_fold_counts_what_the_page_has_no_room_for(show):
    scene = replace(scene_of(VIDEO, Policy.UPWARDS), room=2)
    tab = show(page([scene], Policy.UPWARDS, "video"))
    assert names(tab) == ["origin", "paris", "2 clients", "1 site among 1 node, 1 client"]
    vertex(tab, "origin").press("Enter")
    assert tab.text_content(".toggle") == "2 nodes, 3 clients, 170 requests; 2 sites"


def test_a_conflict_in_a_large_tree_is_unfolded(show):
    instance = grown(600)
    glutton = Client(name="glutton", parent="n199", requests=9, bandwidth=8)
    tab = show(page_of(Instance((*instance.vertices, glutton)), "closest", [Policy.CLOSEST]))
    assert "✕ bandwidth 8" in vertex(tab, "glutton").text_content()
    assert len(names(tab)) < 200


def test_search_knows_the_letters_that_have_no_accent_to_drop(show):
    tab = show(page_of(named(["Łódź", "Tromsø", "Cœur-d’Alène"])))
    for typed, name in ("lodz", "Łódź"), ("tromso", "Tromsø"), ("coeur d'alene", "Cœur-d’Alène"):
        tab.fill("#search", typed)
        assert names(tab, ".current") == [name]


def test_a_title_can_be_found_and_a_site_s_titles_read_to_the_end(show):
    tab = show(page([Scene(catalogue(edges=2))], Policy.MULTIPLE, "titles"))
    for title, holders in ("t3", ["origin", "e0", "e1"]), ("T49", ["origin"]):
        tab.fill("#search", title)
        assert names(tab, ".match") == holders
    tab.fill("#search", "")
    tab.locator("[data-name=sites]").get_by_role("button", name="e1").click()
    tab.get_by_role("button", name="and 8 more").click()
    assert tab.inner_text("#details p:last-child") == "Titles: " + ", ".join(f"t{rank}" for rank in range(20))


def test_after_back_the_button_names_the_policy_that_is_shown(video):
    video.get_by_role("radio", name="multiple").check()
    video.goto("about:blank")
    video.go_back()
    assert video.get_by_role("radio", name="multiple").is_checked()
    assert "under multiple" in video.inner_text("#caption")


@pytest.fixture
def renater(show, tab):
    yield lambda: show(page_of(load(RENATER), "multiple"))
    tab.set_viewport_size({"width": 1280, "height": 800})
    tab.emulate_media(color_scheme="light")


def is_within(tab, inner, outer):
    ((left, top, right, bottom),) = tab.locator(outer).evaluate_all(EDGES) if isinstance(outer, str) else [outer]
    boxes = tab.locator(inner).evaluate_all(EDGES)
    return bool(boxes) and all(left <= a and top <= b and c <= right + 1 and d <= bottom + 1 for a, b, c, d in boxes)


def test_a_laptop_s_first_screen_has_the_decision_and_the_map_and_the_tree_can_be_fitted(renater):
    tab = renater()
    assert is_within(tab, "#decision .exhibit:visible, #map", (0, 0, 1280, 800))
    assert (
        overlapping([(a, b + 1, c, d - 1) for a, b, c, d in tab.locator("#map text:visible").evaluate_all(EDGES)]) == []
    )
    tab.locator("#map [data-place]:visible").last.click()
    assert tab.inner_text("#details p") == "Paris"
    tab.check("#whole")
    assert not is_within(tab, ".vertex", "#view")
    tab.click("#fit")
    assert is_within(tab, ".vertex", "#view")


def test_switching_policy_keeps_the_reader_s_place(renater):
    tab = renater()
    tab.locator("#sites").evaluate("sites => sites.scrollIntoView()")
    (before,) = tab.locator("#sites").evaluate_all(EDGES)
    tab.get_by_role("radio", name="closest").check()
    assert tab.locator("#sites").evaluate_all(EDGES)[0][1] == pytest.approx(before[1], abs=1)
    assert tab.is_checked("#on-map")


def test_a_phone_shows_the_verdict_first_and_keeps_the_names_of_a_table(renater, tab):
    tab.set_viewport_size({"width": 360, "height": 640})
    renater()
    assert is_within(tab, "#caption", (0, 0, 360, 200))
    assert tab.evaluate("document.documentElement.scrollWidth") == 360
    table = tab.locator("[data-name=sites]:visible")
    assert table.evaluate("table => (table.parentNode.scrollLeft = 9999, table.parentNode.scrollLeft)") > 100
    assert all(left >= 0 for left, *_ in table.locator("tbody th").evaluate_all(EDGES))


def test_the_dark_theme_reaches_the_pictures(renater, tab):
    tab.emulate_media(color_scheme="dark")
    renater()
    assert tab.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(20, 25, 31)"
    paints = "marks => marks.flatMap(mark => [mark.getAttribute('fill'), mark.getAttribute('stroke')])"
    assert set(tab.locator("svg *").evaluate_all(paints)) - {None, "none"} <= theme.dark_colours().keys()
    assert tab.locator(".vertex text").first.evaluate("text => getComputedStyle(text).fill") == "rgb(230, 234, 238)"


def test_on_paper_nothing_is_under_seven_points_and_no_short_table_is_split(renater):
    pages = printed(renater().pdf(format="A4"))
    assert min(size for each in pages for _, size in each) >= 7
    words = [" ".join("".join(text for text, _ in each).split()) for each in pages]
    assert sum("Servers by site" in each and "Rennes large" in each for each in words) == 1
    assert sum("worst latency" in each for each in words) == 1
    assert "Quimper 80/100" in words[-1]


def test_names_stay_text(show):
    title = "</title><script>$title"
    tab = show(page_of(named(AWKWARD_NAMES, kind="<img>"), title=title))
    for name in map(printable, AWKWARD_NAMES):
        tab.fill("#search", name)
        assert tab.text_content("#details p") == name
    assert tab.title() == f"{title} · replica placement"
    assert (tab.locator("script").count(), tab.locator("img, main b").count()) == (2, 0)


@pytest.mark.parametrize("family", [theme.FAMILY, "DejaVu Sans"])
@pytest.mark.parametrize(
    "instance",
    [VIDEO, CATALOGUE, named(AWKWARD_NAMES), grown(100), grown(150, reach=8), grown(900), operator(12, 9, 24)],
    ids=["conflict", "objects", "names", "bushy", "deep", "large", "grouped"],
)
def test_no_label_meets_another_or_a_link_or_leaves_its_card(show, instance, family):
    picture = image(scene_of(instance), family=family)
    tab = show(picture.markup, "picture.svg")
    labels = tab.locator("text").evaluate_all(EDGES)
    assert len(labels) > min(len(instance.vertices), 40)
    assert overlapping([(left, top + 1, right, bottom - 1) for left, top, right, bottom in labels]) == []
    assert all(left >= 0 and top >= 0 and right <= picture.width for left, top, right, _ in labels)
    assert tab.evaluate(ASTRAY) == []


def test_a_scenario_and_a_lost_site_move_the_traffic(show):
    tab = show(page_of(HOURS, "closest", [Policy.CLOSEST, Policy.UPWARDS]))

    def figures(name):
        return vertex(tab, name).locator(".load, .traffic, .route").all_text_contents()

    as_drawn = figures("lyon"), figures("annecy")
    assert as_drawn == (["10/30", "0/40"], ["10 → lyon", "10"])
    tab.select_option("#scenario", label="day")
    assert (figures("lyon"), figures("annecy")) == (["30/30", "0/40"], ["sends 30", "30"])
    tab.select_option("#lost", label="lyon")
    assert (figures("lyon"), figures("hub")[0]) == (["lost", "30/40"], "30/30")
    assert "Taken over by hub (+30)" in tab.inner_text("#case")
    tab.get_by_role("radio", name="upwards").check()
    assert tab.inner_text("#case").startswith("In day, with lyon lost")
    tab.get_by_role("radio", name="closest").check()
    tab.select_option("#lost", "")
    tab.select_option("#scenario", label="night")
    assert (figures("lyon"), figures("annecy")) == as_drawn


def test_the_map_follows_the_case(show):
    tab = show(
        page_of(override(load(RENATER), "scenario half growth=0.5", "scenario all"), "multiple", [Policy.MULTIPLE])
    )
    as_drawn = tab.inner_html("#map")
    loads = tab.locator("#map [data-role=load]")
    assert sum(float(text.partition("/")[0]) for text in loads.all_text_contents()) == 2100
    tab.select_option("#scenario", label="half")
    assert sum(float(text.partition("/")[0]) for text in loads.all_text_contents()) == 1050
    tab.select_option("#scenario", label="all")
    assert tab.inner_html("#map") == as_drawn


def ringed(tab, kind):
    """The names of the dots that have such a ring."""
    named = """rings => rings.map(ring => {
      const discs = [...document.querySelectorAll("#map [data-scene]:not([hidden]) circle")];
      const isInside = disc => ["cx", "cy"].every(at => disc[at].baseVal.value === ring[at].baseVal.value);
      const dot = discs.find(isInside).parentNode;
      return JSON.parse(document.getElementById("data").textContent).vertices[dot.dataset.place].name;
    })"""
    return sorted(tab.locator(f"#rings .{kind}").evaluate_all(named))


def test_a_mesh_is_searched_and_zoomed_on_its_graph(show):
    tab = show(page([Scene(sideways())], Policy.CLOSEST, "mesh"))
    assert not any(map(tab.is_visible, ["#canvas", "#views", "#fold"]))
    assert is_within(tab, "#map", "#view")
    for _ in range(6):
        tab.click("#larger")
    assert not is_within(tab, "#map", "#view")
    tab.fill("#search", "TO")
    for name in "top", "town":
        assert (ringed(tab, "match"), ringed(tab, "current")) == (["top", "town"], [name])
        assert tab.inner_text("#details p") == name
        assert is_within(tab, "#rings .current", "#view")
        assert overlapping(tab.locator("#rings .current, #about").evaluate_all(EDGES)) == []
        tab.keyboard.press("Enter")
    tab.locator("[data-name=served]").get_by_role("button", name="a", exact=True).click()
    assert (ringed(tab, "current"), ringed(tab, "lit")) == (["a"], ["town"])


def test_a_failure_on_a_mesh_moves_the_traffic_sideways(show):
    tab = show(page([Scene(sideways())], Policy.CLOSEST, "mesh"))
    assert tab.inner_text("#case") == "In normal working: a demand of 7. The fullest link is c → a, at 4/10."
    as_drawn = tab.inner_html("#map")
    tab.select_option("#lost", label="a")
    assert tab.inner_text("#case").endswith("by b (+5); what grows is in red. The fullest link is a → b, at 5/8.")
    assert sorted(tab.locator("#map [data-role] text").all_text_contents()) == ["4", "4/10", "7/20", "lost"]
    assert tab.locator("#map path.marked").count() == 1
    tab.fill("#search", "b")
    assert "With a lost: load 7/20, demand 2\n" in tab.inner_text("#details")
    tab.fill("#search", "")
    tab.select_option("#lost", "")
    assert tab.inner_html("#map") == as_drawn


def test_a_mesh_keeps_its_scenario_and_its_vertex_across_policies(show):
    text = SIDEWAYS.replace("survive site", "scenario low growth=0.5 scenario high").replace("=20", "=3")
    tab = show(page_of(loads(text + "node d parent=a capacity=3"), "multiple"))
    tab.select_option("#scenario", label="low")
    loads_shown = tab.locator("#map [data-role=load]:visible").all_text_contents()
    assert sum(float(text.partition("/")[0]) for text in loads_shown) == 3.5
    tab.fill("#search", "town")
    tab.get_by_role("radio", name="closest").check()
    assert tab.inner_text("#caption").startswith("No placement exists under closest.")
    assert (ringed(tab, "current"), tab.is_visible("#cases")) == (["town"], False)
    tab.get_by_role("radio", name="multiple").check()
    assert "In low: demand 2" in tab.inner_text("#details")
