"""/metrics and the example alerts, by Prometheus's own promtool."""

import os
import shutil
from pathlib import Path

import pytest
import yaml

from following import latest_where
from harness import ROOT, run, skip_without
from indiserver import M31
from toy_field import follower

ALERTS = ROOT / "clients/web/api/alerts.yaml"


@pytest.fixture(scope="module")
def promtool():
    folders = f"{os.environ['PATH']}:{Path.home()}/.cache/starcat/tools"
    return shutil.which("promtool", path=folders) or skip_without("promtool")


@pytest.fixture
def scrape(promtool, tmp_path):
    """scrape(web, *alerts) gives the samples, and asserts that if they last, just these fire."""

    def check(web, *alerts):
        text = web.request("GET", "/metrics").text
        run(promtool, "check", "metrics", input=text)
        lines = (line.rsplit(" ", 1) for line in text.splitlines() if not line.startswith("#"))
        samples = {series: float(value) for series, value in lines}
        (tmp_path / "case.yaml").write_text(yaml.safe_dump({
            "rule_files": [str(ALERTS)],
            "tests": [{
                "interval": "1m",
                "input_series": [{"series": series, "values": f"{value:f}+0x10"}
                                 for series, value in samples.items()],
                "promql_expr_test": [{
                    "expr": 'group by (alertname) (ALERTS{alertstate="firing"})',
                    "eval_time": "10m",
                    "exp_samples": [{"labels": f'{{alertname="{name}"}}', "value": 1}
                                    for name in alerts]}]}]}))
        run(promtool, "test", "rules", tmp_path / "case.yaml")
        return samples

    return check


def test_the_example_alerts_are_valid_and_the_manual_names_them(promtool):
    [group] = yaml.safe_load(ALERTS.read_text())["groups"]
    assert f"{len(group['rules'])} rules found" in run(promtool, "check", "rules", ALERTS).stdout
    manual = (ROOT / "docs/api.md").read_text()
    assert [rule["alert"] for rule in group["rules"] if rule["alert"] not in manual] == []


def test_a_disabled_catalogue_and_a_stopped_daemon_raise_alerts(make_store, make_daemon, make_web,
                                                                scrape):
    store = make_store("id,ra,dec\n1,2,3\n4,5,6\n")
    daemon = make_daemon(store)
    web = make_web(daemon, "--timeout", 1)
    for _ in range(3):
        daemon.cli("nearest", "stars", 2, 3)
    samples = scrape(web)
    [core] = store.glob("stars.*.core")
    assert samples['starcat_catalog_rows{catalog="stars"}'] == 2
    assert samples['starcat_requests_total{kind="nearest"}'] == 3
    part = 'starcat_catalog_part_bytes{catalog="stars",part="core",tablespace="default"}'
    assert samples[part] == core.stat().st_size

    daemon.stop()
    assert scrape(web, "StarcatDaemonDown") == {"starcat_up": 0}
    core.unlink()
    daemon.start()
    assert scrape(web, "StarcatCatalogDisabled")['starcat_catalog_up{catalog="stars"}'] == 0


def test_a_lost_mount_raises_an_alert(indi, make_daemon, make_web, tycho2_store, scrape):
    plugin = follower(indi, label='the "big" one', catalog="tycho2")
    daemon = make_daemon(tycho2_store, {"plugins": [plugin]})
    web, sky = make_web(daemon), daemon.client()
    scrape(web, "StarcatPluginNotWorking")
    indi.start("indi_simulator_telescope")
    indi.start_tracking()
    indi.move("SYNC", M31)
    latest_where(sky, lambda event: event.state == "tracking" and abs(event.dec - M31[1]) < 0.1)
    samples = scrape(web)
    assert samples[r'starcat_mount_has_guide_stars{plugin="the \"big\" one"}'] == 1
    manual = (ROOT / "docs/api.md").read_text()
    names = {series.split("{")[0].removeprefix("starcat_") for series in samples}
    assert [name for name in names if f"`{name}`" not in manual] == []

    indi.kill()
    latest_where(sky, lambda event: event.state == "disconnected")
    scrape(web, "StarcatMountLost")
