"""The real OpenRefine as a client of the reconciliation service. All records are invented."""

import csv
import io
import json
import shutil

import httpx
import psutil
import pytest

from tests.support.pipeline import GROUPS, paper
from tests.support.processes import Process, free_ports, wait_for

ORCIDS = {"reef": "0000-0002-1825-0097", "compilers": "0000-0001-5109-3700"}

pytestmark = pytest.mark.skipif(not shutil.which("openrefine"), reason="needs OpenRefine")


class OpenRefine(Process):
    def __init__(self, folder):
        (port,) = free_ports(1)
        flags = ("-i", "127.0.0.1", "-p", port, "-d", folder, "-m", "400M")
        super().__init__(folder, ["openrefine", *flags, "-x", "refine.headless=true"])
        self.http = httpx.Client(
            base_url=f"http://127.0.0.1:{port}/command/core/", trust_env=False, timeout=60
        )

    def ready(self):
        try:
            return self.http.get("get-version").is_success
        except httpx.TransportError:
            return False

    def stop(self):
        """The command is a script, which leaves Java running."""
        for child in psutil.Process(self.pid).children(recursive=True):
            child.kill()
        super().stop()

    def post(self, command, project="", **request):
        token = self.http.get("get-csrf-token").json()["token"]
        return self.http.post(command, params={"csrf_token": token, "project": project}, **request)

    def apply(self, project, **operation):
        operation["engineConfig"] = {"facets": [], "mode": "row-based"}
        reply = self.post("apply-operations", project, data={"operations": json.dumps([operation])})
        assert reply.json()["code"] in ("ok", "pending"), reply.text
        wait_for(
            lambda: not self.http.get(f"get-processes?project={project}").json()["processes"],
            operation["op"],
        )


def test_openrefine_reconciles_a_column_and_adds_the_orcids(client, pipeline, namesakes, tmp_path):
    for group, orcid in ORCIDS.items():
        pipeline.load(paper(f"{group}9", group, {"name": "Wei Zhang", "orcid": orcid}))
    pipeline.rebuild_all()
    url = str(client.base_url.join("/api/v1/reconcile"))
    manifest = client.get(url).json()
    service = {"service": url} | {key: manifest[key] for key in ("identifierSpace", "schemaSpace")}
    table = "".join(f"W. Zhang\t{'; '.join(GROUPS[group][1])}\n" for group in ORCIDS)
    with OpenRefine(tmp_path / "refine") as refine:
        created = refine.post(
            "create-project-from-upload",
            data={"project-name": "names", "format": "text/line-based/*sv"},
            files={"project-file": ("names.tsv", f"name\twith\n{table}")},
        )
        project = created.headers["location"].rpartition("=")[2]
        details = [{"column": "with", "propertyName": "coauthor", "propertyID": "coauthor"}]
        refine.apply(
            project,
            op="core/recon",
            columnName="name",
            config={"mode": "standard-service", "autoMatch": True, "columnDetails": details}
            | service,
        )
        refine.apply(
            project,
            op="core/extend-reconciled-data",
            baseColumnName="name",
            endpoint=service.pop("service"),
            columnInsertIndex=1,
            extension={"properties": [{"id": "orcids", "name": "ORCID"}]},
            **service,
        )
        exported = refine.post("export-rows", project, data={"format": "csv"}).text
    rows = list(csv.reader(io.StringIO(exported)))[1:]
    assert [row[1] for row in rows] == list(ORCIDS.values())
