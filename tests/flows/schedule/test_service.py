import json
import os
import signal
import subprocess
import sys
import time

import httpx
import pytest

from shorelink.core.errors import InputError
from shorelink.flows import prefect_setup
from shorelink.flows.schedule.roster import roster, watch_of
from shorelink.warehouse.store import Warehouse

NEVER = {"cron": "0 3 29 2 *", "time_zone": "Europe/Dublin", "retry_minutes": 0}


def test_studies_are_checked_before_prefect_starts_but_their_data_may_come_later(site, tmp_path):
    with pytest.raises(InputError, match=r"quay.toml: schedule: missing"):
        roster([site()])
    study = site(schedule=NEVER)
    assert [entry.name for entry in roster([study, study])] == ["quay"]
    (tmp_path / "copy.toml").write_text(study.read_text())
    with pytest.raises(InputError, match='named "quay" too'):
        roster([study, tmp_path / "copy.toml"])


def test_a_mistake_elsewhere_in_the_study_does_not_silence_its_alerts(site):
    study = site(export={"length_kn": 5}, alerts=[{"figure": "npv", "belwo": 0}, {"failed": True}])
    watch = watch_of(study)
    assert (watch.name, [rule.failed for rule in watch.alerts]) == ("quay", [True])


@pytest.mark.skipif(os.name == "nt", reason="stops the service with a POSIX signal")
def test_serve_fires_picks_up_a_file_alerts_survives_a_failing_site_and_stops(
    site, arrives, loopback, cli, tmp_path, monkeypatch
):
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "prefect"))
    hook = f"{loopback.url}/hunter2"
    posted, downloads = {}, []

    def answer(handler):
        if handler.command == "GET":
            downloads.append(handler.path)
            return handler.answer(503, retry_after=0)
        alert = json.loads(handler.body)
        posted[alert["rule"].split()[0]] = alert
        return handler.answer()

    loopback.answers = [answer]
    arrives("2021-01-01", hs=1)
    rules = [{"figure": "gross_mwh_per_year", "change": 0.1, "stale_days": 1, "webhook": hook}]
    good = site(schedule={"interval_minutes": 0.25}, alerts=rules)
    bad = site(
        "shoal",
        resource={"urls": [f"{loopback.url}/feed?token=hunter2"]},
        schedule=NEVER | {"retries": 1},
        alerts=[{"failed": True, "webhook": hook}],
    )
    log = tmp_path / "serve.log"

    def wait_for(happened):
        deadline = time.monotonic() + 600
        while not happened():
            assert service.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)

    with log.open("w") as output:
        command = [sys.executable, "-m", "shorelink", "serve", good, bad, "--now", "--port", "0"]
        service = subprocess.Popen(command, cwd=tmp_path, stdout=output, stderr=output)
    try:
        wait_for(lambda: "stale_days" in posted)
        first = posted["stale_days"]["run_id"]
        arrives("2021-01-05", hs=2)
        wait_for(lambda: {"gross_mwh_per_year", "failed"} <= posted.keys())
        second = posted["gross_mwh_per_year"]["run_id"]
        assert prefect_setup.choose_engine("auto") == "prefect"
        api = prefect_setup.server_url()
        assert f"Prefect UI: {api.removesuffix('/api')}" in log.read_text()
        assert httpx.get(api.replace("/api", "/ui-settings")).json()["api_url"] == api
        # A firing posts its alerts first, and its summary after them.
        wait_for(lambda: second in httpx.post(f"{api}/artifacts/filter").text)
        records = {
            kind: httpx.post(f"{api}/{kind}/filter").text for kind in ("artifacts", "logs", "flow_runs")
        }
        service.send_signal(signal.SIGTERM)
        assert service.wait(120) == 0
    finally:
        service.kill()
        service.wait()

    assert prefect_setup.server_url() is None
    assert "quay/2021-01-05.csv" in cli("diff", first, second).stdout
    failures = Warehouse(tmp_path / "shorelink.duckdb").query(
        "SELECT status, error FROM runs WHERE study = 'shoal'"
    )
    ((status, error),) = failures.rows()
    assert status == "failed" and "503" in error
    assert len(downloads) == 2 * 3
    assert "hunter2" not in f"{log.read_text()} {records} {error}"
    assert "Traceback" not in log.read_text()
