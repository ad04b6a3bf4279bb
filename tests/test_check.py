"""Checking a device against its documents' doubts."""

import json

import pytest
from harness.peers import Scripted, Simulator
from playwright.sync_api import expect


@pytest.mark.parametrize(
    ("device", "doubt", "key"), [("tv7", "heat-units", "tv1.t1"), ("pq720", "unbalance-scale", "U1")]
)
def test_a_check_gives_findings_and_a_file_that_opens_again(app, device, doubt, key):
    app.demo(device)
    value = app.value(key)
    app.view("check")
    app.act("check")
    app.job()
    expect(app.page.locator(f'[data-answer="confirmed"] [data-finding="{doubt}"]')).to_be_visible()
    app.page.locator(f'input[name="{key}"]').fill(str(round(value * 10)))
    expect(app.page.locator('[data-answer="contradicted"] [data-finding="display"]')).to_be_visible()
    app.screenshot(f"check-{device}")

    file = app.download(lambda: app.act("save-check"))
    assert json.loads(file)["check"]["findings"][0]["answer"] == "contradicted"
    app.pick({"check.json": file})
    app.sees("The file holds a check of the device")


def test_a_reply_of_another_length_does_not_end_the_check(app):
    transducer, replies = app.run(Simulator("pc6806", "ft3", 1)), {}

    def answer(request):
        """The profile's set-up, command 0x31, gets the identity's reply, which is sound but too short."""
        command = request[6]
        replies[command] = replies[0x08] if command == 0x31 else transducer.ask(request)
        return replies[command]

    app.run(Scripted(app.rig, answer))
    app.connect(device="pc6806", protocol="ft3", address=1, baud=115200, timeout=200)
    app.view("check")
    app.act("check")
    app.job()
    app.sees("is not read whole. A sound frame came")
    file = json.loads(app.download(lambda: app.act("save-check")))
    assert any(frame["hex"].startswith("05640000010031") for frame in file["frames"])
