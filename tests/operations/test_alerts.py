"""The example alert rules, evaluated by Prometheus's own tool."""

import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

RULES = Path(__file__).parents[2] / "examples" / "alerts.yml"
ALERTS = {rule["alert"] for rule in yaml.safe_load(RULES.read_text())["groups"][0]["rules"]}
LAG, FINISHED = (
    'streamad_consumer_lag_messages{kind="blocking"',
    'streamad_worker_messages_in_total{kind="blocking"',
)
HEALTHY = {
    'up{job="streamad"': "1x60",
    "streamad_store_up{": "1x60",
    "streamad_kafka_up{": "1x60",
    'streamad_workers{kind="blocking"': "1x60",
    LAG: "10x60",
    FINISHED: "0+600x60",
    "streamad_parked_mentions{": "50x60",
    'streamad_recluster_triggers_total{reason="growth"': "0+30x60",
    "streamad_record_changes_total{": "0+600x60",
    "streamad_rejected_total{": "3x60",
    "streamad_store_memory_ratio{": "0.5x60",
    "streamad_store_repairs_total{": "1x60",
}
# For each alert, an hour that raises it and no other.
TROUBLES = {
    "StreamadWorkerMissing": {'streamad_workers{kind="blocking"': "0x60"},
    "StreamadWorkerStalled": {FINISHED: "5x60"},
    "StreamadLagGrowing": {LAG: "2000+100x60"},
    "StreamadBacklogGrowing": {"streamad_parked_mentions{": "20000+100x60"},
    "StreamadReclusterStorm": {'streamad_recluster_triggers_total{reason="growth"': "0+9000x60"},
    "StreamadDeadLetters": {"streamad_rejected_total{": "0+1x60"},
    "StreamadStoreNearlyFull": {"streamad_store_memory_ratio{": "1x60", FINISHED: "5x60"},
    "StreamadStoreRepaired": {"streamad_store_repairs_total{": "0x50 1x10"},
    "StreamadConsoleAway": {'up{job="streamad"': "0x60"},
    "StreamadServerAway": {"streamad_store_up{": "0x60"},
}


def case(alert, changes):
    series = [
        {"series": f'{start}{"" if start.endswith("{") else ","}instance="a"}}', "values": values}
        for start, values in (HEALTHY | changes).items()
    ]
    firing = [{"labels": f'{{alertname="{alert}"}}', "value": 1}] if alert else []
    query = 'count by (alertname) (ALERTS{alertstate="firing"})'
    check = {"expr": query, "eval_time": "59m", "exp_samples": firing}
    return {"interval": "1m", "input_series": series, "promql_expr_test": [check]}


@pytest.mark.skipif(not shutil.which("promtool"), reason="needs promtool")
def test_each_trouble_raises_its_own_alert_and_a_good_hour_none(tmp_path):
    assert TROUBLES.keys() == ALERTS
    cases = [case(None, {}), *(case(*trouble) for trouble in TROUBLES.items())]
    (tmp_path / "cases.yml").write_text(
        yaml.safe_dump({"rule_files": [str(RULES)], "tests": cases})
    )
    command = ["promtool", "test", "rules", tmp_path / "cases.yml"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
