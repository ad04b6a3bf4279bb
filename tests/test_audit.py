"""The heat audit: hours and causes, their links, steps, leaks and the temperature chart."""

import datetime
import struct

import pytest
from harness import fleet, tv7
from playwright.sync_api import expect

LAST_DAY = datetime.date(2025, 12, 20)
CUT_DAY = datetime.date(2025, 12, 18)
CUT_HOURS = range(14, 17)


def changed(record, *fields):
    data = bytearray(record)
    for register, form, *values in fields:
        struct.pack_into("<" + form, data, 2 * (register - 2740), *values)
    return bytes(data)


def troubled_meter():
    """Twice the flow from 5 December, a leak from the 12th, and three hours without power on the 18th."""
    unpowered = [(2828, "B", 0x80), (2834, "H", 0x02)]
    days = []
    for back in range(60, -1, -1):
        day = LAST_DAY - datetime.timedelta(back)
        tonnes = 240 if day >= datetime.date(2025, 12, 5) else 120
        leak = 0.15 if day >= datetime.date(2025, 12, 12) else 0
        cut = changed(fleet.daily(day, 210, leak), (2806, "2H", 21, 3), *unpowered)
        days.append(cut if day == CUT_DAY else fleet.daily(day, tonnes, leak))
    hours = []
    for hour in range(24):
        fields = [(2806, "2H", 0, 1), *unpowered] if hour in CUT_HOURS else [(2806, "2H", 1, 0)]
        record = fleet.daily(CUT_DAY, 0 if hour in CUT_HOURS else 10, 0.15)
        hours.append(changed(record, (2740, "4B", 18, 12, 25, hour), *fields))
    return tv7.tvb((1, tv7.INFO), (12, *hours), (13, *days))


def finding(app, key):
    return app.page.locator(f'[data-finding="{key}"]')


def test_findings_say_when_and_why_and_a_link_opens_those_hours(launch):
    app = launch(locale="ru-RU")
    app.pick({"meter.tvb": troubled_meter()})
    app.act("report")
    expect(app.page.locator(".finding").first).to_contain_text("Утечка с 12.12: 15,0 % подачи, 288,0 т за период.")
    expect(finding(app, "flow-step")).to_contain_text("Расход вырос 05.12 с 120,0 т до 240,0 т в сутки (+100 %).")
    lost = finding(app, "no-count")
    expect(lost).to_contain_text("Нет счёта 3 ч, 18.12 14:00–17:00: не было питания расходомера 1.")
    app.screenshot("audit-findings")

    lost.get_by_role("link").click()
    times = app.page.locator(".records tbody .time")
    expect(times).to_have_text([f"18.12.2025 {hour}:00" for hour in reversed(CUT_HOURS)])
    expect(app.cell("tv1.faults1")).to_contain_text("без питания")
    expect(app.cell("tv1.P1")).to_have_count(0)
    expect(app.page.locator(".records thead")).to_contain_text("Гкал")
    app.screenshot("audit-hours")
    app.act("show-everything")
    app.sees("Записей: 24")
    expect(app.cell("tv1.P1")).to_be_visible()

    app.act("report")
    finding(app, "flow-step").get_by_role("link").first.click()
    assert app.value("tv1.Q") == pytest.approx(240 * fleet.GJ_IN_TONNE / 4.1868)


def test_a_chart_is_picked_for_all_meters_and_pasted_for_one(launch):
    app = launch(locale="ru-RU")
    app.pick({f"{serial}.tvb": fleet.meter(serial, datetime.date(2025, 12, 2)) for serial in (1, 2)})
    app.act("month")
    expect(app.page.locator('[data-state="ready"]')).to_have_count(2)
    app.page.get_by_text("Настройки проверки").click()
    app.page.get_by_label("Температурный график").select_option(label="150/70")
    app.sees("рассчитан по типовой формуле")
    expect(app.page.locator('[data-state="ready"]')).to_have_count(2)
    app.page.get_by_label("Допуск").fill("0,5 °C")
    expect(finding(app, "return-above-chart")).to_have_count(2)
    app.screenshot("audit-month")

    app.page.locator('[data-meter="1"] a').first.click()
    hot = app.page.locator('.finding[data-finding="return-above-chart"]')
    expect(hot).to_contain_text("по фактической температуре подачи")
    app.page.get_by_text("Настройки проверки", exact=False).first.click()
    app.click("Для этого прибора")
    app.page.get_by_label("Температурный график").select_option(label="Своя таблица")
    app.enter("chart_table", "Тнв\tТ1\tТ2\n+8\t70\t35,5\n−10\t90\t44\n−15\tсто\t50\n−25;130;60")
    expect(app.page.locator(".audit-settings")).to_contain_text("строка 4: нужны три числа")
    expect(hot).to_contain_text("было 50,0 при норме 44,0 °C")
    expect(app.page.locator(".return-plot .legend")).to_contain_text("По графику 44,0")
    app.page.wait_for_timeout(300)
    app.screenshot("audit-chart")

    app.open("month")
    app.page.reload()
    expect(app.page.locator('[data-meter="1"]')).to_contain_text("при норме 44,0 °C")
    expect(app.page.locator('[data-meter="2"]')).to_contain_text("при норме 49,2 °C")
