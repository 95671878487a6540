"""`caudal up`, installed from a wheel outside the checkout."""

import os
import shutil
import signal
import socket
import subprocess
import threading
import time
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import httpx
import pytest

from tests.commands import caudal, environment, rows, value
from tests.installs import build_wheel, install
from tests.standins import StandIns


def eventually(read, seconds=300):
    deadline = time.monotonic() + seconds
    while not (found := read()):
        assert time.monotonic() < deadline
        time.sleep(0.5)
    return found


def children(process):
    ids = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    return {int(i): Path(f"/proc/{i}/cmdline").read_text() for i in ids}


def workers(process):
    return {number for number, command in children(process).items() if "worker" in command}


class PatientTransport(httpx.HTTPTransport):
    """Prefect answers 503 while its database is busy, and its own client tries again."""

    def handle_request(self, request):
        def attempt():
            reply = httpx.HTTPTransport.handle_request(self, request)
            return reply if reply.status_code != 503 else reply.close()

        return eventually(attempt, 30)


@contextmanager
def running(program, home, variables):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command, env = [program, "up", "--port", str(port)], environment(home, **variables)
    with subprocess.Popen(command, env=env, cwd=home, stdout=subprocess.PIPE, text=True) as up:
        try:
            assert "Caudal is up" in up.stdout.readline()
            address = f"http://127.0.0.1:{port}/api"
            with httpx.Client(base_url=address, timeout=60, transport=PatientTransport()) as api:
                yield up, api
        finally:
            up.terminate()
            up.communicate()


def finished_state(api, run_id):
    state = api.get(f"/flow_runs/{run_id}").json()["state"]
    return state if state["type"] in ("COMPLETED", "FAILED", "CRASHED", "CANCELLED") else None


def of_run(api, things, run_id):
    return api.post(f"/{things}/filter", json={"flow_runs": {"id": {"any_": [run_id]}}}).json()


def assert_page_shows(address, text):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        asked = []
        page.on("request", lambda request: asked.append(request.url))
        page.route(lambda url: "//127.0.0.1:" not in url, lambda route: route.abort())
        page.goto(address)
        page.get_by_text(text).first.wait_for(timeout=90_000)
    assert [url for url in asked if url.startswith("http") and "//127.0.0.1:" not in url] == []


def assert_a_missed_run_is_not_repeated(api, deployment):
    due = (datetime.now(UTC) - timedelta(days=1)).isoformat()
    state = {"type": "SCHEDULED", "state_details": {"scheduled_time": due}}
    missed = {"tags": ["auto-scheduled"], "state": state}
    run = api.post(f"/deployments/{deployment}/create_flow_run", json=missed).json()["id"]
    assert eventually(lambda: finished_state(api, run))["name"] == "Skipped"


def assert_an_alert_is_delivered(api, program, home, variables):
    received = []

    class Hook(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append(self.rfile.read(int(self.headers["Content-Length"])).decode())
            self.send_response(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Hook) as hook:
        threading.Thread(target=hook.serve_forever, daemon=True).start()
        kind = api.get("/block_types/slug/custom-webhook").json()["id"]
        of_kind = {"block_schemas": {"block_type_id": {"any_": [kind]}}}
        schema = api.post("/block_schemas/filter", json=of_kind).json()[0]["id"]
        url = f"http://127.0.0.1:{hook.server_port}"
        data = {"name": "risk", "url": url, "json_data": {"text": "{{body}}"}}
        block = {"name": "risk", "block_type_id": kind, "block_schema_id": schema, "data": data}
        api.post("/block_documents/", json=block).raise_for_status()
        variables = variables | {"CAUDAL_NOTIFICATION_BLOCK": "custom-webhook/risk"}
        done = caudal(home, "run", "--market", "pl", program=program, cwd=home, **variables)
        hook.shutdown()
    assert "Forecast of pl.price" in done.stdout
    (message,) = received
    assert value(home, "SELECT message FROM alerts WHERE kind = 'stale_data'") in message
    assert value(home, "SELECT count(*) FROM alerts WHERE delivered_at IS NULL") == 0


def test_a_deployment_completes_and_tells_its_story(home, tmp_path_factory):
    if not shutil.which("chromium"):
        pytest.skip("chromium is not installed")
    folder = tmp_path_factory.mktemp("wheel")
    program = install(build_wheel(folder), folder)
    with StandIns() as services:
        variables = services.environment() | {
            "CAUDAL_FIRST_RUN_YEARS": "2",
            "CAUDAL_HISTORY_DAYS": "0",
        }
        with running(program, home, variables) as (up, api):
            deployments = api.post("/deployments/filter").json()
            assert sorted(one["name"] for one in deployments) == ["co", "co", "co", "de", "pl"]
            for one in deployments:  # The clock must not start a run of its own meanwhile.
                api.post(f"/deployments/{one['id']}/pause_deployment")
            daily = api.get("/deployments/name/daily/co").json()
            assert daily["schedules"][0]["schedule"]["timezone"] == "America/Bogota"

            (worker,) = workers(up)
            os.kill(worker, signal.SIGKILL)
            eventually(lambda: workers(up) - {worker})

            german = api.get("/deployments/name/daily/de").json()["id"]
            run = api.post(f"/deployments/{german}/create_flow_run", json={}).json()["id"]
            state = eventually(lambda: finished_state(api, run), seconds=600)
            assert state["name"] == "Completed", state["message"]
            assert value(home, "SELECT prefect_run_id FROM runs") == run
            assert ("gigarch", "ok") in rows(home, "SELECT model, status FROM selected_fits")
            names = {task["name"] for task in of_run(api, "task_runs", run)}
            assert "fit gigarch on de.price" in names
            keys = {artifact["key"] for artifact in of_run(api, "artifacts", run)}
            assert keys == {"load", "validation", "fits-de", "forecast-de"}
            page = str(api.base_url).replace("/api/", f"/v2/runs/flow-run/{run}")
            assert_page_shows(page, "daily de")

            assert_a_missed_run_is_not_repeated(api, german)
            late = api.get("/deployments/name/late-predispatch/co").json()["id"]
            look = api.post(f"/deployments/{late}/create_flow_run", json={}).json()["id"]
            assert "waits for" in eventually(lambda: finished_state(api, look))["message"]
            services.today -= timedelta(days=10)
            assert_an_alert_is_delivered(api, program, home, variables)

            caudal(home, "run", "--offline", status=1, program=program, cwd=home)
            failed = value(home, "SELECT prefect_run_id FROM runs WHERE run_id = 3")
            assert "no complete day of co.price" in finished_state(api, failed)["message"]
            started = children(up)
    assert up.returncode == 0
    assert not [number for number in started if Path(f"/proc/{number}").exists()]


def test_listening_beyond_loopback_needs_authentication(tmp_path):
    refusal = caudal(tmp_path, "up", "--host", "0.0.0.0", status=2)
    assert "PREFECT_SERVER_API_AUTH_STRING" in refusal.stderr
