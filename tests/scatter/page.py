"""Uses the live page as a viewer would: URL COMMENT. Each line that it prints asks page.rs to act on the radar."""

import re
import shutil
import sys

from playwright.sync_api import expect, sync_playwright

URL, COMMENT = sys.argv[1:]
PATIENCE_MS = 90_000
# Where a canvas has the ground's grey, and where a strong colour: the middle such pixel, in CSS pixels, or null.
FIND_ECHO = """([id, kind]) => {
  const canvas = document.getElementById(id);
  const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const matches = (at) => {
    const r = data[4 * at], g = data[4 * at + 1], b = data[4 * at + 2], a = data[4 * at + 3];
    return a === 255 && (kind === "ground" ? r === 125 && g === 135 && b === 148 : r > 210 && r - b > 50);
  };
  const found = [];
  for (let at = width; at < data.length / 4; at += 7) {
    if (matches(at) && [-1, 1, -width, width].every((step) => matches(at + step))) found.push(at);
  }
  const at = found[found.length >> 1];
  return at ? { x: (at % width + 0.5) / devicePixelRatio, y: (Math.floor(at / width) + 0.5) / devicePixelRatio } : null;
}"""


def radar(request):
    print(request, flush=True)
    input()


def echo(page, canvas, kind):
    return page.wait_for_function(FIND_ECHO, arg=[canvas, kind], polling=200).json_value()


def data_arrive(page):
    expect(page.locator("#state")).to_have_text("running")
    expect(page.locator("#simulated")).to_be_visible()
    expect(page.locator("#antennas li")).to_have_count(20)
    expect(page.locator("#sequences strong")).to_have_text(re.compile(r"[1-9]\d*\.\d /s"))
    expect(page.locator("[name=beam] option")).to_have_text(["busiest", "4", "8", "12"])
    echo(page, "fan", "coloured")


def users_text_stays_text(page):
    expect(page.locator("#comment")).to_contain_text(COMMENT)
    expect(page.locator("#experiment strong")).to_have_text("<i>Quick</i>")
    expect(page.locator("#experiment :is(img, b, i)")).to_have_count(0)


def controls_work(page):
    page.hover("#fan", position=echo(page, "fan", "ground"))
    expect(page.locator("#pointer")).to_contain_text(re.compile(r"ground.*m/s.*dB.*° N.*MLT"))
    page.select_option("[name=beam]", "12")
    expect(page.locator("#range-time-caption")).to_contain_text("beam 12")
    page.hover("#range-time", position=echo(page, "range-time", "ground"))
    expect(page.locator("#pointer")).to_contain_text("beam 12, gate")

    page.select_option("[name=ground]", "hidden")
    page.wait_for_function(f"(what) => !({FIND_ECHO})(what)", arg=["fan", "ground"], polling=200)
    for quantity, unit in [("Power", "dB"), ("Width", "m/s"), ("Elevation", "degrees")]:
        page.click(f".segments label:text('{quantity}')")
        expect(page.locator("#key-title")).to_have_text(re.compile(f"{quantity}.*{unit}", re.IGNORECASE))
    assert "show=elevation" in page.url


def fits_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("#fan").bounding_box()["width"] > 300


def outlasts_a_restart(page):
    radar("stop")
    expect(page.locator("#notice")).to_contain_text("stale")
    before = page.inner_text("#fan-caption")
    radar("start")
    expect(page.locator("#state")).to_have_text("running")
    expect(page.locator("#notice")).to_be_hidden()
    expect(page.locator("#fan-caption")).not_to_have_text(before)


with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 1100, "height": 700})
    page.set_default_timeout(PATIENCE_MS)
    expect.set_options(timeout=PATIENCE_MS)
    errors, asked = [], []
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("request", lambda request: asked.append(request.url))

    radar("start")
    page.goto(URL)
    for check in [data_arrive, users_text_stays_text, controls_work, fits_a_phone]:
        check(page)
    assert not errors, errors
    outlasts_a_restart(page)
    # The browser itself reports each request that finds no radar.
    assert all("net::ERR_" in error for error in errors), errors
    assert all(url.startswith(URL) for url in asked), asked
