"""The bench's routes and its guard, from a client written from docs/guides/bench.md."""

import http.client
import json
import random
import socket
import struct
from urllib.parse import urlsplit

from boards.mixed import write_mixed_board
from support import (HANG_S, IDLE_THREADS, VI2C, VI2CD, Case, frame, png, read_line, thread_count,
                     wait_until)


class Http(Case):
    def setUp(self):
        super().setUp()
        self.process, address = self.bench("--clock", "manual")
        self.assertRegex(address, r"^http://127\.0\.0\.1:\d+/\?token=[0-9a-f]{32}$")
        self.port, self.token = urlsplit(address).port, address[-32:]

    def open(self, path, body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=HANG_S)
        self.addCleanup(connection.close)
        connection.request("GET" if body is None else "POST", path,
                           json.dumps(body) if isinstance(body, dict) else body,
                           {"Authorization": f"Bearer {self.token}", **headers})
        return connection, connection.getresponse()

    def api(self, route, body=None, status=200, **headers):
        connection, response = self.open("/api/" + route, body, **headers)
        text = response.read()
        connection.close()
        self.assertEqual(response.status, status, text)
        return json.loads(text) if "json" in response.headers["Content-Type"] else text

    def next_event(self, response, name):
        while response.readline() != f"event: {name}\n".encode():
            self.assertFalse(response.isclosed())
        return json.loads(response.readline()[len("data: "):])

    def test_listings_are_the_commands(self):
        for route, words in [("status", ["status"]), ("findings", ["findings"]),
                             ("registers?chip=ML86640", ["regs", "ml86640"]),
                             ("pins?chip=an5394", ["pin", "an5394"])]:
            self.assertEqual(self.api(route), self.listing(*words))

    def test_a_field_is_written_by_a_real_transfer_that_is_marked(self):
        self.api("field", {"chip": "lc74950", "field": "vblke", "value": 0x234})
        self.vi2c("xfer", "w0@0x44")
        [ours], [other] = self.api("transfer?number=1"), self.api("transfer?number=2")
        self.assertEqual([message["bytes"] for message in ours["messages"]], [[7, 2], [9, 0x34]])
        self.assertEqual((ours["by"], other.get("by"), self.api("transfer?number=3")),
                         ("viewer", None, []))
        self.api("pin", {"chip": "ml86640", "pin": "CLK", "value": 0})
        refusal = self.api("field", {"chip": "ml86640", "field": "CBON", "value": "1"}, 409)
        self.assertIn("no ACK", refusal["error"])

    def held(self):
        return [finding["id"] for finding in self.listing("findings")]

    def test_an_edit_is_not_held_against_the_driver_though_the_same_write_by_it_is(self):
        self.vi2c("xfer", "w2@0x44", 9, 7)
        for field in ["CBON", "BBON"]:
            self.assertEqual(self.api("field", {"chip": "ml86640", "field": field, "value": 1}), {})
        reply = self.api("field", {"chip": "msm7650", "field": "video_mode_select", "value": 7})
        self.assertIn("must be 0, 1, 2, 4 or 5", reply["warnings"][0])
        self.vi2c("save", "s.state")
        self.vi2c("load", "s.state")
        self.assertEqual((self.get("CBON"), self.held()), ("1", []))
        self.vi2c("xfer", "w2@0x44", 3, self.get("0x03"))
        self.assertEqual(self.held(), ["ml86640.pattern-conflict"])

    def get(self, name):
        return self.vi2c("get", "ml86640", name).stdout.strip()

    def test_an_edit_hides_nothing_that_the_driver_did_or_forgot(self):
        self.vi2c("xfer", "w2@0x46", 0, 1)
        self.vi2c("xfer", "w2@0x42", 0, 0)
        before = self.listing("findings")
        self.assertEqual({finding["chip"] for finding in before}, {"msm7650", "an5394"})
        self.api("field", {"chip": "msm7650", "field": "override", "value": 1})
        for field in self.listing("regs", "an5394")["fields"]:
            if not field["read_only"]:
                self.api("field", {"chip": "an5394", "field": field["name"], "value": 0})
        self.assertEqual([finding["message"] for finding in self.listing("findings")],
                         [finding["message"] for finding in before])

    def test_an_edit_spends_no_fault_and_leaves_the_drivers_pointer(self):
        self.vi2c("xfer", "w1@0x44", "0x3a")
        self.api("fault", {"words": "flip 0xff ml86640"})
        self.api("fault", {"words": "nack-address ml86640"})
        self.api("field", {"chip": "ml86640", "field": "CBON", "value": 1})
        self.assertEqual([fault["state"] for fault in self.api("faults")], ["armed", "armed"])
        self.api("clear-fault", {"id": 1})
        self.assertEqual([fault["id"] for fault in self.api("faults")], [2])
        self.assertIn("fault's number", self.api("clear-fault", {"id": 0}, 400)["error"])
        self.api("clear-fault", {})
        self.assertEqual(self.vi2c("xfer", "r1@0x44").stdout, "0x86\n")

    def test_whole_registers_raw_transfers_and_code(self):
        self.api("register", {"chip": "ml86640", "address": "0x09", "value": 7})
        read = [{"address": 0x44, "bytes": [9]}, {"address": 0x44, "read": 2}]
        self.assertEqual(self.api("xfer", {"messages": read}), {"read": [7, 0x80]})
        self.assertIn("{0x09, 0x07}", self.api("export?chip=ml86640&language=c")["text"])
        self.api("register", {"chip": "ml86640", "address": 0x109, "value": 7}, 404)
        for messages in [[], read * 22, [{"address": 0x88, "read": 1}], [{"address": 1}], [7],
                         [{"address": 1, "bytes": ["1"]}], [{"address": 1, "read": 8193}]]:
            self.api("xfer", {"messages": messages}, 400)
        self.api("fault", {"words": "stuck an5394"})
        self.vi2c("xfer", "w0@0x42", status=1)
        self.assertIn("an5394 is holding", self.api("xfer", {"messages": read}, 409)["error"])

    def test_a_large_body_is_only_for_an_upload_on_a_connection_that_has_shown_the_token(self):
        def post(route, body):
            connection.request("POST", f"/api/{route}&token={self.token}", body)
            response = connection.getresponse()
            return response.status, response.read()

        picture = png(64, 64, b"".join(b"\0" + random.Random(y).randbytes(192) for y in range(64)))
        self.assertGreater(len(picture), 4096)
        connection, response = self.open("/api/findings")
        response.read()
        self.assertEqual(post("upload?chip=msm7650", picture), (200, b"{}\n"))
        self.assertEqual([chip["source"] for chip in self.api("status")["chips"]].count("file"), 1)
        self.assertIn(b'{"fault":', post("upload?chip=msm7650", picture[:99])[1])
        self.assertEqual(post("upload?chip=nobody", picture)[0], 404)
        self.assertEqual(post("reset?a=b", "{}".ljust(5000))[0], 413)
        self.api("upload?chip=ml86640", picture, 413)

    def test_the_stream_ends_with_the_last_state(self):
        _, events = self.open("/api/events")
        self.next_event(events, "status")
        self.wire().call(1, bytes.fromhex("01 4400 00 0200 05 01"))
        self.process.terminate()
        rest = events.read().decode()
        self.assertIn("ml86640.reserved-bits", rest)
        self.assertTrue(rest.endswith("event: end\ndata: {}\n\n"), rest[-200:])

    def test_set_and_contents_and_that_only_a_digest_of_them_is_pushed(self):
        self.stop_daemon(self.process)
        write_mixed_board(self.folder)
        self.port = urlsplit(self.bench("--board", "b.ini")[1]).port
        _, events = self.open("/api/events")
        first = [self.next_event(events, "chip") for _ in range(6)][2]
        self.api("set", {"chip": "big", "name": "0xffff", "value": 0x5a})
        second = self.next_event(events, "chip")
        self.assertEqual((second["name"], second["size"]), ("big", 65536))
        self.assertNotEqual(first["digest"], second["digest"])
        self.assertNotIn("contents", second)
        self.assertEqual(self.api("contents?chip=big&from=0xfffe"),
                         {"from": 65534, "contents": "ff5a"})
        self.assertEqual(self.api("contents?chip=big")["contents"], "ff" * 1024)
        for route, body, status in [("contents?chip=big&from=65536", None, 400),
                                    ("contents?chip=mux", None, 409),
                                    ("contents?chip=nope", None, 404),
                                    ("set", {"chip": "big", "name": 0}, 400),
                                    ("set", {"chip": "big", "name": 0, "value": 256}, 400),
                                    ("set", {"chip": "big", "name": "x", "value": 1}, 404)]:
            self.api(route, body, status)

    def test_the_other_controls(self):
        self.api("source", {"chip": "ml86640", "source": "tc90a58"})
        self.api("step", {"duration": "1 ms"})
        self.api("step", {"vsync": "msm7650"})
        self.vi2c("xfer", "w2@0x4c", 0x34, 1, "w2", 0x19, 1)
        self.api("reset", {"chip": "lc74950"})
        self.api("clear-findings", b"")
        status = self.listing("status")
        self.assertEqual((status["chips"][1]["input"], status["time_ns"]),
                         ("tc90a58", 16_683_334 + 6 * 90_000))
        self.assertEqual((self.vi2c("get", "lc74950", "GAINY").stdout, self.listing("findings")),
                         ("32\n", []))

    def test_a_line_and_the_picture_are_what_capture_and_watch_give(self):
        for chip, kind, ways in [("ml86640", "H", 1), ("lc74950", "B", 3), ("an5394", "h", 3)]:
            self.vi2c("capture", chip, "raw")
            samples = memoryview((self.folder / "raw").read_bytes()).cast(kind).tolist()
            line = self.api(f"line?chip={chip}&line=100")
            size = len(samples) // line["lines"]
            self.assertEqual([trace["samples"] for trace in line["traces"]],
                             [samples[99 * size + way:100 * size:ways] for way in range(ways)])
        self.run_program("sh", "-c", "vi2c watch ml86640 --frames 1 >y4m")
        self.assertEqual(self.api("picture?chip=ml86640"), (self.folder / "y4m").read_bytes())
        self.vi2c("pin", "lc74950", "PDWN", 0)
        self.assertEqual(self.api("line?chip=lc74950&line=1"), {"fault": "is held in reset"})

    def test_wrong_requests_are_named(self):
        for route, body, status, cause in [
                ("nothing", None, 404, "no such route"), ("reset", None, 405, "takes POST"),
                ("status", {}, 405, "takes GET"), ("pins?chip=x", None, 404, "unknown chip"),
                ("picture", None, 404, "unknown chip"), ("line?chip=an5394", None, 400, "from 1"),
                ("reset", b"{", 400, "JSON object"), ("reset", {"chip": []}, 400, "must be text"),
                ("field", {"chip": "ml86640", "field": "CBON", "value": 2}, 400, "takes 0 to 1"),
                ("field", {"chip": "ml86640", "field": "x"}, 404, "no field"),
                ("pin", {"chip": "ml86640", "pin": "DVDD", "value": "9V"}, 400, "3.6 V"),
                ("source", {"chip": "ml86640", "source": "/etc/passwd"}, 404, "patterns"),
                ("step", {"duration": "5"}, 400, "a duration")]:
            self.assertIn(cause, self.api(route, body, status)["error"])

    def test_another_site_or_user_cannot_drive_the_board(self):
        write = {"chip": "ml86640", "field": "CBON", "value": 1}
        for headers, cause in [({"Authorization": ""}, "token"),
                               ({"Authorization": "Bearer " + "0" * 32}, "token"),
                               ({"Host": f"rebound.example:{self.port}"}, "Host"),
                               ({"Host": "localhost.example"}, "Host"),
                               ({"Origin": "http://site.example"}, "Origin"),
                               ({"Origin": "null"}, "Origin"),
                               ({"Origin": f"http://127.0.0.1:{self.port + 1}"}, "Origin")]:
            self.assertIn(cause, self.api("field", write, 403, **headers)["error"])
            self.api("events", None, 403, **headers)
            self.assertEqual(self.open("/", **headers)[1].status, 403)
        self.assertEqual(self.listing("status")["transfers"], 0)
        for host in ["localhost:1", "[::1]:2"]:
            self.api(f"field?token={self.token}", write, Authorization="", Host=host,
                     Origin="http://" + host)
        self.assertIn("frame-ancestors 'none'",
                      self.open("/")[1].headers["Content-Security-Policy"])

    def test_the_token_is_private_and_outlasts_a_restart_unless_others_could_read_it(self):
        kept = self.folder / "state/vi2c/http-token"
        self.assertEqual(kept.stat().st_mode & 0o777, 0o600)
        for same in [True, False]:
            self.stop_daemon(self.process)
            self.process, address = self.bench()
            self.assertEqual(address.endswith(self.token), same)
            kept.chmod(0o644)

    def test_strangers_make_room_for_the_user_and_pages_have_a_limit(self):
        strangers = [socket.create_connection(("127.0.0.1", self.port), HANG_S) for _ in range(64)]
        for stranger in strangers:
            self.addCleanup(stranger.close)
        pages = [self.open("/api/events") for _ in range(8)]
        self.assertEqual([stranger.recv(1) for stranger in strangers[:8]], [b""] * 8)
        self.assertIn("limit of 8 open pages", self.api("events", None, 503)["error"])
        self.api("line?chip=ml86640&line=1")
        for connection, response in pages:
            response.close()
            connection.close()
        wait_until(lambda: thread_count(self.process) == IDLE_THREADS)

    def test_changes_are_pushed_after_what_came_before(self):
        self.vi2c("xfer", "w2@0x44", 9, 1)
        self.assertEqual(thread_count(self.process), 1)
        events = self.open("/api/events")[1]
        self.assertEqual(self.next_event(events, "trace")[0]["transfer"], 1)
        self.assertEqual([self.next_event(events, "chip")["name"] for _ in range(5)][4], "tc90a58")
        self.vi2c("xfer", "w2@0x46", 1, 0x19)
        self.assertEqual(self.next_event(events, "trace")[0]["transfer"], 2)
        self.assertEqual(self.next_event(events, "chip")["registers"][1]["pending"], 0x19)

    def test_a_stalled_page_holds_nothing_up_and_is_told_what_it_missed(self):
        events = self.open("/api/events")[1]
        self.next_event(events, "status")
        wire = self.wire()
        for _ in range(50):
            wire.socket.sendall(frame(1, struct.pack("<BHBH", 1, 0x42, 0, 0)) * 200)
            self.assertEqual({wire.reply()[1] for _ in range(200)}, {0})
        records = []
        while not records or records[-1].get("transfer") != 10_000:
            records += self.next_event(events, "trace")
        self.assertEqual(sum(record.get("transfers", 1) for record in records), 10_000)

    def test_a_taken_port_is_named_and_vi2c_run_serves_too(self):
        done = self.run_program(VI2CD, "--socket=other", f"--http={self.port}", status=1)
        self.assertIn("Address already in use", done.stderr)
        run = self.spawn(VI2C, "run", "--http=0", "cat")
        self.port = urlsplit(read_line(run.stderr).split()[-1]).port
        self.assertEqual(self.api("status")["clock"], "real")
        self.assertEqual((run.communicate("done", HANG_S)[0], run.returncode), ("done", 0))
