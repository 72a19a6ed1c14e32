"""`sg.view`, from a program and from a Jupyter kernel, in real Chromium."""

import http.server
import logging
import signal
import socket
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

import pytest
from helpers import heed_ctrl_c
from jupyter_client.manager import start_new_kernel
from playwright.sync_api import expect

import scenegraph as sg
from scenegraph.problems import noting_warnings

RED, GREEN, BLUE = [255, 0, 0], [0, 255, 0], [0, 0, 255]
view = partial(sg.view, block=False, browser=False, port=0)


def test_the_page_follows_the_program_and_the_program_reads_the_sliders(open_page, cards, capfd, caplog):
    caplog.set_level(logging.INFO, "uvicorn")
    scene, threads = sg.loads(cards), set(threading.enumerate())
    with view(scene) as viewer:
        page = open_page(viewer.url)
        page.sees(1, 0, BLUE)
        scene["claw"].set(translate=(-1, 0, 0))
        page.sees(-1, 0, BLUE)
        scene.add(name="new", mesh="box", translate=(1, 1, 0), material={"type": "unlit", "color": "lime"})
        page.sees(1, 1, GREEN)
        scene["plain"].remove()
        expect(page.locator(".name")).to_have_text(["eye", "arm", "claw", "new"])
        page.get_by_role("slider", name="shift").fill("1")
        page.sees(0, 0, BLUE)
        assert scene.params["shift"] == 1
        scene.set_params(shift=-0.5)
        expect(page.get_by_label("shift as text")).to_have_value("-0.5")
        page.get_by_label("Reset shift").click()
        page.sees(-1, 0, BLUE)
        page.click("#play")
        for step in range(30):  # while the viewer draws
            scene["new"].set(translate=(1, -step / 29, 0))
            assert sg.render(scene, size=(8, 8)).color[4, 4, :3].tolist() == RED
        page.click("#play")
        page.sees(1, -1, GREEN)
    expect(page.locator("#notice")).to_contain_text("stopped")
    assert viewer.closed and capfd.readouterr().out == "" and not caplog.records
    socket.create_server(("127.0.0.1", urlsplit(viewer.url).port)).close()
    assert not [t for t in set(threading.enumerate()) - threads if t.name.endswith(("network", "watcher"))]


def test_the_lock_holds_frames_back_but_not_closing(open_page, cards):
    scene = sg.loads(cards)
    viewer = view(scene)
    page = open_page(viewer.url)
    page.sees(1, 0, BLUE)
    with viewer.lock:
        scene["claw"].remove()
        assert not viewer.wait(0.3)
        assert page.color(1, 0, sharp=False) == BLUE  # a quick frame may have been on its way
        viewer.close()
    assert viewer.closed


def test_outside_a_notebook_the_page_needs_its_token_and_cannot_be_framed(cards, tmp_path):
    (tmp_path / "cards.yaml").write_text(cards)
    fetch = build_opener(ProxyHandler({})).open
    with view(tmp_path / "cards.yaml") as viewer:
        assert urlsplit(viewer.url).hostname == "127.0.0.1"
        assert fetch(viewer.url).headers["Content-Security-Policy"].endswith("frame-ancestors 'none'")
        with pytest.raises(OSError, match="403"):
            fetch(viewer.url.rsplit("/", 2)[0])


@pytest.mark.parametrize("wrong", [{"look": "nope"}, {"camera": "nope"}, {"port": "nope"}, {"nope": 1}])
def test_a_wrong_argument_is_refused_at_once(wrong):
    with pytest.raises(sg.SceneError, match=r"nope|port"):
        view(sg.Scene(), **wrong)


def test_the_viewers_thread_leaves_the_programs_warnings_alone():
    noting, filters = noting_warnings(lambda problem: None), warnings.filters
    with ThreadPoolExecutor(1) as thread:
        thread.submit(noting.__enter__).result()
        assert warnings.filters is filters
        with pytest.warns(sg.SceneWarning, match="empty"):
            sg.Scene().select("nothing").set(scale=2)
        thread.submit(noting.__exit__, None, None, None).result()


def test_a_blocking_call_returns_at_close_or_ctrl_c_and_an_open_viewer_lets_the_program_end(open_page, cards):
    code = (
        f"import scenegraph as sg\nscene = sg.loads({cards!r})\n"
        "for _ in range(2): print(sg.view(scene, browser=False, port=0).closed)\n"
        "sg.view(scene, block=False, browser=False, port=0)"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", code], preexec_fn=heed_ctrl_c, **pipes) as program:
        try:
            page = open_page(program.stdout.readline().split()[-1])
            page.sees(0, 0, RED)
            page.click("#close")
            assert [program.stdout.readline()[:4] for _ in range(4)] == ["Pres", "True", "View", "Pres"]
            program.send_signal(signal.SIGINT)
            assert program.communicate(timeout=90) == ("True\n", "")
            assert program.returncode == 0
        finally:
            program.kill()


def test_a_notebook_shows_the_page_once_and_goes_on(open_page, cards, tmp_path):
    with ThreadPoolExecutor(1) as thread:  # Playwright has this thread's event loop
        manager, client = thread.submit(start_new_kernel, startup_timeout=90).result()

        def run(code):
            messages = []
            reply = thread.submit(client.execute_interactive, code, timeout=90, output_hook=messages.append).result()
            assert reply["content"]["status"] == "ok", reply
            return [message["content"]["data"] for message in messages if "data" in message["content"]]

        site = http.server.ThreadingHTTPServer(
            ("127.0.0.1", 0), partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
        )
        threading.Thread(target=site.serve_forever, args=(0.05,), daemon=True).start()
        try:
            (shown,) = run(f"import scenegraph as sg\nscene = sg.loads({cards!r})\n(viewer := sg.view(scene, port=0))")
            (tmp_path / "index.html").write_text(shown["text/html"])
            page = open_page(f"http://localhost:{site.server_port}/", shown["text/plain"].split()[-1][:-1])
            page.sees(1, 0, BLUE)
            assert run("scene['claw'].set(translate=(-1, 0, 0))") == []
            page.sees(-1, 0, BLUE)
            assert run("viewer") == [shown]
            assert run("viewer.close()\nviewer") == [{"text/plain": "<Viewer, closed>"}]
        finally:
            site.shutdown()
            site.server_close()
            thread.submit(client.stop_channels).result()
            thread.submit(manager.shutdown_kernel, now=True).result()
