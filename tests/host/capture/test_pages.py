"""The two pages in real Chromium."""

import queue
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from urllib.request import Request, urlopen

import pytest

import rehaband
from rehaband._capture.performer import performance
from rehaband._capture.protocol import load_protocol
from rehaband._capture.web.labelling import label
from rehaband._simulation.band.splice import splice
from tests.host.capture.conftest import logged
from tests.support import bands, synthetic

playwright = pytest.importorskip("playwright.sync_api")
HAS_INK = "id => { const c = document.getElementById(id); return c.getContext('2d').getImageData(0, 0, c.width, c.height).data.some(Boolean) }"  # noqa: E501


@pytest.fixture
def tab():
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")):
        pytest.skip("Chromium is not on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=["--disable-quic"]).new_page()


@contextmanager
def serving(tab, function, end, *arguments, **options):
    """The function's page, which must log no error and ask no other host. `end` is the request that ends it."""
    said, trouble = queue.Queue(), []
    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(function, *arguments, say=said.put, **options)
        while not (found := re.search(r"http://\S+", said.get(timeout=60))):
            pass
        tab.on("pageerror", lambda error: trouble.append(error))
        tab.on("console", lambda message: trouble.append(message.text))
        tab.on("request", lambda request: request.url.startswith(found[0]) or trouble.append(request.url))
        try:
            tab.goto(found[0])
            yield result
            assert not trouble
            tab.goto("about:blank")
        finally:
            with suppress(OSError):
                urlopen(Request(found[0] + end, b'"stop"', {"Content-Type": "application/json"}), timeout=5)


def test_record_train_flash_perform_and_label(tab, tmp_path, protocol, virtual):
    expect, data = playwright.expect, tmp_path / "data"
    with serving(tab, rehaband.record, "command", protocol, data, port="virtual", web=True, speed=200) as result:
        expect(tab.locator("#protocol")).to_have_text("At the <b>table</b>")
        expect(tab.locator("#call")).to_have_text("First up")
        assert tab.evaluate("parseFloat(getComputedStyle(document.getElementById('title')).fontSize)") >= 96
        tab.keyboard.press("Space")
        expect(tab.locator("#title")).to_have_text("All done", timeout=60_000)
        before = (data / "index.csv").stat().st_mtime_ns
        tab.click("#redo")
        bands.wait_until(lambda: (data / "index.csv").stat().st_mtime_ns != before)
        expect(tab.locator("#title")).to_have_text("All done", timeout=60_000)
        assert all(tab.evaluate(HAS_INK, name) for name in ("accel", "gyro", "attitude", "thermal"))
        rows = tab.evaluate("fetch('state?after_s=0').then(reply => reply.json())")["rows"]
        assert sum(value**2 for value in rows[-1][7:]) == pytest.approx(1, abs=0.01)
        tab.click("#stop")
        expect(tab.locator("#title")).to_have_text("Finished")
        assert result.result(30).remaining == 0 and len(rehaband.read_dataset(data)) == 9

    model = rehaband.train(data, unit="motion")
    model.save(tmp_path / "model.json")
    again = load_protocol(protocol).trials(4, 0)[9:]
    names, stream = [trial.exercise.name for trial in again], splice([performance(one, "left") for one in again])[0]
    assert logged(virtual, model, stream) == names

    synthetic.as_recording(stream).save(path := tmp_path / "again.csv")
    with serving(tab, label, "finish", path, model=tmp_path / "model.json") as result:
        expect(tab.locator(".mark.proposed")).to_have_text(names)
        tab.locator("[name=remove]").first.click()
        tab.click("#undo")
        tab.locator("[name=remove]").last.click()
        box = tab.locator("#marks").bounding_box()
        tab.mouse.move(box["x"] + 5, box["y"] + 100)
        tab.mouse.down()
        tab.mouse.move(box["x"] + 50, box["y"] + 100, steps=3)
        tab.mouse.up()
        tab.keyboard.type("<i>rest</i>")
        tab.keyboard.press("Tab")
        expect(tab.locator(".mark").first).to_have_text("<i>rest</i>")
        tab.click("#finish")
        assert result.result(30).saved
    assert list(dict.fromkeys(filter(None, rehaband.read_recording(path).labels))) == ["<i>rest</i>", *names[:2]]
