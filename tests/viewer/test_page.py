"""The page, in real Chromium."""

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import scenegraph as sg

RED, GREEN, BLUE, WHITE = [255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 255]
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def viewer(start_viewer):
    return start_viewer().read_address()


@pytest.fixture
def page(open_page, viewer, cards):
    viewer.save(cards)
    page = open_page(viewer.address)
    expect(page.locator(".name")).to_have_text(["eye", "arm", "claw", "plain"])
    page.sees(0, 0, RED)
    return page


def at(page, x, y):
    """Where a point of the cards' plane is on the page."""
    box = page.locator("#picture").bounding_box()
    unit = min(box["width"], box["height"]) / 4
    return box["x"] + box["width"] / 2 + x * unit, box["y"] + box["height"] / 2 - y * unit


def drag(page, start, end, **button):
    page.mouse.move(*at(page, *start))
    page.mouse.down(**button)
    page.mouse.move(*at(page, *end), steps=4)
    page.mouse.up(**button)


def matrix(page, name):
    return np.array(page.locator(f"#{name} td").all_text_contents(), float)


def test_dragging_turns_pans_and_zooms(page):
    drag(page, (-1.5, 1), (1.5, 1))  # three quarters of the height is half a turn
    page.sees(-1, 0, BLUE)
    drag(page, (0, 0), (0, 1), button="right")
    page.sees(-1, 1, BLUE)
    page.click("#reset")
    page.sees(1, 0, BLUE)
    page.mouse.move(*at(page, 0, 0))
    page.mouse.wheel(0, -400)
    page.sees(1.8, 0, BLUE)


def test_fingers_turn_and_pinch(page):
    session = page.context.new_cdp_session(page)

    def touch(*strokes):
        for kind, index in (("touchStart", 0), ("touchMove", 1)):
            points = [dict(zip("xy", at(page, stroke[index], 0), strict=True)) for stroke in strokes]
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    touch((-1.5, 1.5))
    page.sees(-1, 0, BLUE)
    touch((-0.5, -0.8), (0.5, 0.8))
    page.sees(-1.6, 0, BLUE)


def test_a_save_keeps_the_view_and_the_time_and_a_mistake_keeps_the_picture(page, viewer, cards):
    page.locator("#scrubber").fill("4")
    page.sees(1, 1, BLUE)
    drag(page, (0, 0), (-1, 0), button="right")
    page.sees(0, 1, BLUE)
    viewer.save(cards.replace("color: blue", "color: lime"))
    page.sees(0, 1, GREEN)
    viewer.save(cards.replace("    mesh: box", f"    mehs: box  # {MARKUP}"))
    expect(page.locator("#problems")).to_contain_text("cards.yaml:12:5: error")
    expect(page.locator("#problems pre")).to_contain_text(f"mehs: box  # {MARKUP}")
    expect(page.locator("#problems img")).to_have_count(0)
    page.sees(0, 1, GREEN)
    viewer.save(cards)
    expect(page.locator("#problems")).to_be_hidden()
    page.sees(0, 1, BLUE)


def test_each_parameter_has_its_control(page):
    page.get_by_role("slider", name="shift").fill("-1")
    page.sees(0, 0, BLUE)
    page.get_by_label("paint", exact=True).fill("#00ff00")
    page.sees(-1, 0, GREEN)
    page.get_by_label("spot", exact=True).fill("[1, 1, 0]")
    page.keyboard.press("Enter")
    page.sees(0, 1, BLUE)
    page.get_by_role("switch", name="shown").click()
    page.sees(0, 1, WHITE)
    page.get_by_label("shift as text").fill("9")
    page.keyboard.press("Enter")
    expect(page.locator("#problems")).to_contain_text("from -1.5 to 1.5")
    expect(page.get_by_label("shift as text")).to_have_value("-1")
    page.click("#copy-flags")
    expect(page.locator("#notice")).to_contain_text("Copied")
    flags = "--set shift=-1 --set 'paint=#00ff00' --set shown=false --set 'spot=[1, 1, 0]'"
    assert page.evaluate("navigator.clipboard.readText()") == flags
    for name in ("shift", "paint", "spot", "shown"):
        page.get_by_label(f"Reset {name}").click()
    page.sees(1, 0, BLUE)
    page.sees(0, 0, RED)


def test_a_picked_node_shows_its_place_and_live_matrices(page, until):
    page.mouse.click(*at(page, 1, 0))
    expect(page.locator("#path")).to_have_text("/arm/claw")
    expect(page.locator("#place")).to_have_text("cards.yaml:15")
    expect(page.locator("[aria-selected=true] .name")).to_have_text("claw")
    assert page.locator("#axes .x circle").bounding_box()["x"] > at(page, 1.3, 0)[0]
    until(lambda: (color := page.color(1.255, -0.1)) and color[0] < 99 and color[1] > 150)  # the outline
    page.locator("#scrubber").fill("2")
    expect(page.locator("#time")).to_have_value("2.00")
    for name, translation in (("local", [1, 0, 0]), ("world", [1, 0.5, 0]), ("modelview", [1, 0.5, -10])):
        assert matrix(page, name)[[3, 7, 11]].tolist() == translation
    assert matrix(page, "normal").tolist() == np.eye(3).ravel().tolist()
    for name, numbers in (("translate", [1, 0, 0]), ("position", [1, 0.5, 0]), ("size", [0.5] * 3)):
        assert matrix(page, name).tolist() == numbers
    expect(page.locator("#contents")).to_have_text("unlit #0000ff")
    page.mouse.click(*at(page, -1.5, -1.5))
    expect(page.locator("#selection")).to_be_hidden()


def test_markup_in_a_name_stays_text(page, viewer, cards):
    viewer.save(cards.replace("name: claw", f"name: '{MARKUP}'").replace("name: eye", "name: <b>eye"))
    page.get_by_role("treeitem", name=MARKUP).click()
    expect(page.locator("#path")).to_have_text(f"/arm/{MARKUP}")
    expect(page.locator("option", has_text="/<b>eye")).to_have_count(1)
    expect(page.locator("aside img, b")).to_have_count(0)


def test_the_keyboard_does_it_all(page):
    page.locator("#tree").focus()
    for key in ("ArrowDown", "ArrowDown", "ArrowRight"):
        page.keyboard.press(key)
    expect(page.locator("#path")).to_have_text("/arm/claw")
    page.keyboard.press("Escape")
    page.locator("#picture").focus()
    page.keyboard.press("4")
    page.sees(0, 0, pytest.approx([128, 128, 255], abs=1))
    page.keyboard.press("2")
    page.sees(0.3, 0, WHITE)
    page.keyboard.press("1")
    page.sees(0.3, 0, RED)
    page.keyboard.press("Space")
    expect(page.locator("#time")).not_to_have_value("0.00")
    page.keyboard.press("Space")
    expect(page.locator("#play")).to_have_attribute("aria-label", "Play")
    page.keyboard.press("ArrowLeft")
    expect(page.locator("#reset")).to_be_enabled()


def test_the_saved_picture_is_the_render_through_the_copied_camera(page, cards):
    page.select_option("#camera", "isometric")
    drag(page, (0, 0), (0.4, 0.3))
    page.click("#copy")
    expect(page.locator("#notice")).to_contain_text("Copied")
    node = "".join(f"  {line}\n" for line in page.evaluate("navigator.clipboard.readText()").splitlines())
    with page.expect_download() as download:
        page.click("#save")
    assert download.value.suggested_filename == "cards.png"
    saved = np.asarray(Image.open(download.value.path()), int)
    rendered = sg.render(sg.loads(cards.replace("nodes:\n", f"nodes:\n{node}"))).color[..., :3]
    assert saved.std() > 50
    assert np.abs(saved - rendered).mean() < 0.05


def test_guides_lie_over_the_picture_and_depth_has_a_legend(page):
    expect(page.locator("#markers i")).to_have_count(0)
    page.keyboard.press("3")
    expect(page.locator("#legend .ticks span").first).to_have_text("9.500")
    expect(page.locator("#legend .ticks span").last).to_have_text("9.750")
    page.select_option("#camera", "top")
    expect(page.locator("#compass .z circle")).to_have_attribute("cy", "28")
    expect(page.locator("#grid path.x").first).to_be_attached()
    page.get_by_title("/eye: camera, outside the view").click()
    expect(page.locator("#path")).to_have_text("/eye")
    for guide, drawn in (("#show-grid", "#grid path"), ("#show-markers", "#markers i")):
        page.click(guide)
        expect(page.locator(drawn)).to_have_count(0)
        page.click(guide)


def test_another_look_and_another_output(page, until):
    page.select_option("#more-modes", "label")
    page.sees(0, 0, [0, 0, 0])
    page.keyboard.press("Tab")
    page.get_by_role("button", name="Colour").click()
    page.sees(0, 0, RED)
    page.select_option("#look", "technical")
    until(lambda: (color := page.color(-0.5, 0.2)) and max(color) < 60)  # an edge


@pytest.mark.parametrize("size", [(700, 560), (400, 800)])
def test_a_narrow_page_has_the_picture_and_the_sliders_in_sight(page, size):
    page.get_by_role("treeitem", name="claw").click()
    page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
    for element in (page.locator("#picture"), page.get_by_role("slider", name="shift"), page.locator("#save")):
        expect(element).to_be_in_viewport(ratio=1)
    assert page.evaluate("document.documentElement.scrollWidth") == size[0]


def test_a_traced_scene_is_rasterised_and_the_page_says_so(page, viewer, cards):
    expect(page.locator("#engine")).to_be_hidden()
    viewer.save(cards.replace("duration: 4", "engine: path, samples: 4096").replace("color: blue", "color: lime"))
    page.sees(1, 0, GREEN)
    expect(page.locator("#engine")).to_be_visible()


def test_the_theme_follows_the_system(page):
    for scheme, paper in (("dark", "rgb(27, 31, 38)"), ("light", "rgb(255, 255, 255)")):
        page.emulate_media(color_scheme=scheme)
        expect(page.locator("body")).to_have_css("background-color", paper)


def test_a_tree_of_100_000_nodes(page, viewer, cards):
    viewer.save(cards + "  - {name: crowd, children: [{name: one, repeat: 100000}]}\n")
    expect(page.locator("#node-count")).to_have_text("100,005")
    page.get_by_role("treeitem", name="crowd").locator(".twisty").click()
    page.locator("#tree").press("End")
    expect(page.get_by_role("treeitem", name="one[99999]")).to_be_in_viewport()
    assert page.get_by_role("treeitem").count() < 200
    page.fill("#search", "[54321")
    expect(page.locator(".name")).to_have_text(["/crowd/one[54321]"])


def test_there_is_no_page_without_the_token(context, viewer):
    assert context.new_page().goto(viewer.address.rsplit("/", 2)[0]).status == 403
