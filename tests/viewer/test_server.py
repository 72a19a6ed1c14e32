"""The command and its server, with no browser."""

import http.client
import io
import json
import socket
from urllib.parse import urlsplit

import numpy as np
import pytest
from helpers import command
from PIL import Image
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

import scenegraph as sg


@pytest.fixture(scope="module")
def viewer(start_viewer):
    options = "--set paint=lime --time 2 --size 64x48 --view front --background black --antialias none"
    return start_viewer(*options.split()).read_address()


def status(viewer, path, **headers):
    connection = http.client.HTTPConnection(urlsplit(viewer.address).netloc, timeout=90)
    connection.request("GET", path, headers=headers)
    with connection.getresponse() as response:
        return response.status


def tab(viewer, path=None, origin="own"):
    url = urlsplit(viewer.address)
    origin = f"http://{url.netloc}" if origin == "own" else origin
    return connect(f"ws://{url.netloc}{path or url.path}socket", origin=origin, proxy=None, open_timeout=90)


def ask(link, kind, **message):
    link.send(json.dumps(message))
    return wait_for(link, kind)


def wait_for(link, kind):
    while isinstance(text := link.recv(90), bytes) or json.loads(text)["kind"] != kind:
        pass
    return json.loads(text)


def test_only_the_page_is_served_and_only_to_its_owner(viewer):
    url = urlsplit(viewer.address)
    assert url.hostname == "127.0.0.1"
    assert status(viewer, url.path) == status(viewer, url.path + "main.js") == 200
    assert status(viewer, url.path, Host="localhost:1234") == 200, "a tunnel may change the port"
    assert status(viewer, "/") == status(viewer, "/main.js") == status(viewer, url.path[:-2] + "/") == 403
    assert status(viewer, url.path, Host="other.invalid") == status(viewer, url.path, Host="[") == 403
    assert status(viewer, url.path, Origin="http://other.invalid") == 403
    assert {status(viewer, url.path + name) for name in ("cards.yaml", "../server.py", "..%2Fserver.py")} == {404}


@pytest.mark.parametrize("wrong", [{"path": "/wrong/"}, {"origin": "http://localhost:1"}, {"origin": None}])
def test_the_socket_needs_the_token_and_the_origin(viewer, wrong):
    with pytest.raises(InvalidStatus, match="403"), tab(viewer, **wrong):
        pass


def test_bad_messages_and_closed_tabs_do_not_stop_it(viewer):
    with tab(viewer) as link:
        link.send('{"do": "resize", "width": 300, "height": 200}')
    with tab(viewer) as link:
        for text in ("{", "[]", "3", b"\0", '{"do": "update"}', '{"do": "zoom"}', '{"do": "seek", "time": NaN}'):
            link.send(text)
            assert wait_for(link, "notice")
        assert ask(link, "frame", do="resize", width=30, height=20)


def test_the_options_mean_what_they_do_for_render(viewer, cards):
    with tab(viewer) as link:
        ask(link, "download", do="save")
        saved = np.asarray(Image.open(io.BytesIO(link.recv(90))))
    scene = sg.loads(cards, params={"paint": "lime"})
    frame = sg.render(scene, 2, size=(64, 48), view="front", background="black", antialias="none")
    assert np.array_equal(saved, frame.color[..., :3])


def test_frames_are_not_queued_for_a_page_that_lags(viewer):
    with tab(viewer) as link:
        ask(link, "frame", do="resize", width=30, height=20)
        ask(link, "frame", do="seek", time=0.5)
        for time in (1, 2, 3):
            link.send(json.dumps({"do": "seek", "time": time}))
        assert ask(link, "frame", do="seen")["time"] == 3


def test_files_in_other_folders_are_watched_and_ctrl_c_is_clean(start_viewer):
    viewer = start_viewer(text="include: parts/paint.yaml\nnodes: [{mesh: box, material: paint}]").read_address()
    parts = viewer.file.with_name("parts")

    def centre_becomes(color):
        while True:
            link.send('{"do": "seen"}')
            if wait_for(link, "frame")["sharp"] and Image.open(io.BytesIO(link.recv(90))).getpixel((20, 20)) == color:
                return

    with tab(viewer) as link:
        assert "cannot find" in ask(link, "problems", do="resize", width=40, height=40)["problems"][0]["text"]
        parts.mkdir()
        Image.new("RGB", (2, 2), "red").save(parts / "skin.png")
        (parts / "paint.yaml").write_text("materials: {paint: {type: unlit, texture: skin.png}}")
        centre_becomes((255, 0, 0))
        Image.new("RGB", (2, 2), "blue").save(parts / "skin.png")
        centre_becomes((0, 0, 255))
        assert viewer.interrupt() == 0
    assert "Aborted" not in viewer.errors


def test_a_taken_port_is_a_plain_error(viewer):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = command("view", viewer.file, "--no-browser", "--port", taken.getsockname()[1])
    assert (result.returncode, result.stderr[:23]) == (1, "error: cannot listen on")
