"""An OAI-PMH endpoint on loopback, with invented records and faults on request."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

PAGE = 3


class OaiServer(ThreadingHTTPServer):
    """``faults`` maps the number of a ListRecords request to a function of the proper reply.

    It returns the body to send, or (status, headers, body). ``formats`` has the metadata to send
    for each prefix, or None for one that is listed and yet refused.
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/oai"
        self.now = "2020-02-01T00:00:00Z"
        self.granularity = "YYYY-MM-DDThh:mm:ssZ"
        self.records = {n: (f"2020-01-{n + 1:02}T12:00:00Z", f"Paper {n}") for n in range(10)}
        self.formats = {"oai_dc": "<dc><title>{title}</title><creator>Ito, Mei</creator></dc>"}
        self.identifier = "r{number}"
        self.requests, self.faults, self.tokens = [], {}, {}

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        """A client that has timed out or been killed is expected."""

    def reply(self, query):
        if query["verb"] == "Identify":
            return self.wrap(f"<Identify><granularity>{self.granularity}</granularity></Identify>")
        if query["verb"] == "ListMetadataFormats":
            listed = "<metadataFormat><metadataPrefix>{}</metadataPrefix></metadataFormat>"
            return self.wrap("".join(map(listed.format, self.formats)))
        self.requests.append(query)
        return self.faults.get(len(self.requests), lambda body: body)(self.wrap(self._list(query)))

    def wrap(self, body):
        return f"<OAI-PMH><responseDate>{self.now}</responseDate>{body}</OAI-PMH>"

    def _list(self, query):
        if "resumptionToken" in query:
            if len(query) != 2 or query["resumptionToken"] not in self.tokens:
                return '<error code="badResumptionToken"/>'
            prefix, numbers = self.tokens[query["resumptionToken"]]
        else:
            widths = {len(query[bound]) for bound in ("from", "until") if bound in query}
            if len(widths) > 1 or widths - {10, len(self.granularity)}:
                return '<error code="badArgument"/>'
            if not self.formats.get(prefix := query["metadataPrefix"]):
                return '<error code="cannotDisseminateFormat"/>'
            numbers = [n for n in self.records if self._selected(n, query)]
        if not numbers:
            return '<error code="noRecordsMatch"/>'
        token = f"a+b/{len(self.requests)}" if numbers[PAGE:] else ""
        self.tokens[token] = prefix, numbers[PAGE:]
        records = "".join(self._record(number, prefix) for number in numbers[:PAGE])
        return f"<ListRecords>{records}<resumptionToken>{token}</resumptionToken></ListRecords>"

    def _selected(self, number, query):
        stamp, until = self.records[number][0], query.get("until", "9")
        in_set = query.get("set") != "even" or number % 2 == 0
        return in_set and query.get("from", "") <= stamp and stamp[: len(until)] <= until

    def _record(self, number, prefix):
        stamp, title = self.records[number]
        identifier = self.identifier.format(number=number)
        header = f"<identifier>{identifier}</identifier><datestamp>{stamp}</datestamp></header>"
        if title is None:
            return f'<record><header status="deleted">{header}</record>'
        metadata = self.formats[prefix].format(title=title)
        return f"<record><header>{header}<metadata>{metadata}</metadata></record>"


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        reply = self.server.reply(dict(parse_qsl(urlsplit(self.path).query)))
        status, headers, body = (200, {}, reply) if isinstance(reply, str) else reply
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass
