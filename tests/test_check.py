"""Checking a device against its documents' doubts."""

import json

import pytest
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
