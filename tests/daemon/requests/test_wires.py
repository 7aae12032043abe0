"""Masters on the wires, by GPIO lines and by the protocol. The decoder has tests of its own."""

import json
import struct
import threading
import time

from support import PYTHON, ROOT, VI2C, Case, read_line, wait_until

BIT_BANG = f"{PYTHON} {ROOT}/examples/bit_bang.py"
VIRTUAL = ("--gpiochip", "0", "--clock", "virtual", "--strict")
WIRES, LOW, RELEASED, AS_IT_IS, SCL, SDA, NEVER = 35, 0, 1, 3, 1, 2, 2**64 - 1
BAD_VALUE, NOT_POSSIBLE, FINDINGS = 5, 6, 3


def bits_of(*data):
    """(SCL, SDA) pairs from a START to the end of the last byte's ACK."""
    pairs = [(1, 0), (0, 0)]
    for byte in data:
        for bit in [byte >> place & 1 for place in reversed(range(8))] + [1]:
            pairs += [(0, bit), (1, bit), (0, bit)]
    return pairs


STOP = [(0, 0), (1, 0), (1, 1)]


class BitBanging(Case):
    def test_a_right_driver_passes_and_a_fast_one_fails(self):
        self.assertEqual(self.shell(BIT_BANG, *VIRTUAL).stdout, "0x86\n")
        said = self.shell(f"{BIT_BANG} 2", *VIRTUAL, status=FINDINGS).stderr
        self.assertRegex(said, r"lc74950.t-low.*tLOW was 2\.\d+ µs and the LC74950BG needs 4.7 µs")
        self.assertNotIn("ml86640.", said)

    def test_the_real_clock_judges_no_timing(self):
        for route in [], ["--trap"]:
            said = self.shell(f"{BIT_BANG} 0", "--gpiochip", "0", "--strict", *route)
            self.assertEqual(said.stdout, "0x86\n")

    def test_faults_reach_it(self):
        said = self.shell(f"vi2c fault stretch 7ms ml86640; vi2c fault flip 0x01 ml86640\n"
                          f"{BIT_BANG}; vi2c status --json", *VIRTUAL).stdout
        self.assertIn("0x87\n", said)
        self.assertGreater(json.loads(said[said.index("{"):])["time_ns"], 7e6)

    def test_a_trace_has_its_transfers_and_not_its_edges(self):
        self.shell(BIT_BANG, *VIRTUAL, "--trace", "a.jsonl")
        [record] = map(json.loads, (self.folder / "a.jsonl").read_text().splitlines())
        self.assertEqual([message["bytes"] for message in record["messages"]], [[0x3a], [0x86]])
        self.assertTrue(record["wires"])
        self.assertIn("1 transfers played, 0 differed", self.vi2c("replay", "a.jsonl").stdout)

    def test_a_vcd_has_its_own_edges(self):
        self.shell(f"{BIT_BANG} 37", *VIRTUAL, "--trace", "a.vcd")
        sigrok = ("sigrok-cli", "-i", "a.vcd", "-P")
        said = self.run_program(*sigrok, "i2c:scl=SCL:sda=SDA", "-A", "i2c=addr-data").stdout
        self.assertRegex(said, "(?s)Start.*Address write: 44.*ACK.*Data write: 3A.*Start repeat.*"
                               "Address read: 44.*Data read: 86\n.*NACK.*Stop")
        said = self.run_program(*sigrok, "timing:data=SCL", "-A", "timing=time").stdout
        self.assertGreater(said.count(": 37."), 70)

    def test_both_wires_in_one_call_move_together(self):
        """SDA is the first line, and changes in the call that makes SCL fall."""
        pairs = bits_of(0x88, 0x09, 0x55)
        pairs = [pairs[0], *(pair for i, pair in enumerate(pairs[2:]) if i % 3 < 2), *STOP]
        said = self.python(f"""import gpio, os, time
lines = gpio.request([0, 1], gpio.OUTPUT | gpio.OPEN_DRAIN, 3)
for scl, sda in {pairs}:
    gpio.put(lines, scl << 1 | sda, 3)
    time.sleep(5e-6)
os.system("i2cget -y 1 0x44 9")""", *VIRTUAL)
        self.assertEqual(said.stdout, "0x55\n")

    def test_an_edge_of_a_wire_is_an_event(self):
        script = """import gpiod, subprocess
line = gpiod.find_line("SDA")
line.request(consumer="test", type=gpiod.LINE_REQ_EV_BOTH_EDGES)
subprocess.run("vi2c fault stuck ml86640; i2cget -y 1 0x44; vi2c reset ml86640", shell=True)
print([line.event_read().type == gpiod.LineEvent.RISING_EDGE for _ in range(2)])"""
        said = self.python(script, "--gpiochip", "0", "--clock", "virtual").stdout
        self.assertIn("[False, True]", said)


class Protocol(Case):
    def play(self, wire, pairs, from_ns=0, apart_ns=5000):
        steps = b"".join(struct.pack("<QBB", from_ns + apart_ns * (1 + number), *pair)
                         for number, pair in enumerate(pairs))
        status, reply = wire.call(WIRES, steps)
        self.assertEqual(status, 0, reply)
        return *struct.unpack_from("<QQ", reply), list(struct.iter_unpack("BB", reply[16:]))

    def test_steps_move_time_and_tell_who_holds_a_wire(self):
        self.daemon("--clock", "manual")
        pairs = bits_of(0x88, 0x09, 0x55) + STOP
        now_ns, release_ns, results = self.play(self.wire(), pairs)
        self.assertEqual((now_ns, release_ns), (5000 * len(pairs), NEVER))
        self.assertEqual(results[2 + 8 * 3 + 1], (SCL, SDA))
        self.assertEqual(results[-1], (SCL | SDA, 0))
        self.assertEqual(self.vi2c("xfer", "w1@0x44", "9", "r1").stdout, "0x55\n")

    def test_a_batch_stops_at_a_stretch(self):
        self.daemon("--clock", "manual")
        self.vi2c("fault", "stretch", "1ms", "ml86640")
        now_ns, release_ns, results = self.play(self.wire(), bits_of(0x88, 0x09))
        self.assertEqual((len(results), release_ns - now_ns), (len(bits_of(0x88)), 10**6))

    def test_bad_steps_are_refused(self):
        self.daemon()
        wire = self.wire()
        for steps, status in [(b"", NOT_POSSIBLE), (struct.pack("<QBB", 1, 1, 1), NOT_POSSIBLE),
                              (bytes(9), BAD_VALUE), (struct.pack("<QBB", 0, 4, 1), BAD_VALUE)]:
            self.assertEqual(wire.call(WIRES, steps)[0], status)

    def test_a_refused_client_does_not_take_over_the_wires(self):
        self.daemon("--clock", "manual")
        master = self.wire()
        self.play(master, [(RELEASED, LOW)])
        for kind, request in (WIRES, struct.pack("<QBB", 0, 4, 1)), (WIRES + 1, bytes(10)):
            other = self.wire()
            self.assertEqual(other.call(kind, request)[0], BAD_VALUE)
            other.close()
            self.listing("status")
            self.assertEqual(self.play(master, [(AS_IT_IS, AS_IT_IS)], 0, 0)[2][0][0], SCL)

    def test_a_master_by_bytes_waits_for_the_stop(self):
        self.daemon("--clock", "manual")
        wire, other, replies = self.wire(), self.wire(), []
        now_ns = self.play(wire, bits_of(0x88, 0x09))[0]
        read = struct.pack("<BHBHBHBH", 2, 0x44, 0, 1, 0x09, 0x44, 1, 1)
        waiter = threading.Thread(target=lambda: replies.append(other.call(1, read)))
        waiter.start()
        self.listing("status")
        self.play(wire, bits_of(0x66)[2:] + STOP, now_ns)
        waiter.join()
        self.assertEqual(replies, [(0, b"\x01\x00\x66")])

    def test_a_master_that_hangs_up_lets_go_but_its_chip_does_not(self):
        self.daemon("--clock", "manual")
        watcher = self.wire()
        self.vi2c("xfer", "w2@0x44", "9", "0", "w1", "9")
        for address, left in (0x88, SCL | SDA), (0x89, SCL):
            wire = self.wire()
            self.play(wire, bits_of(address), self.listing("status")["time_ns"])
            wire.close()
            wait_until(lambda: self.play(watcher, [(AS_IT_IS, AS_IT_IS)], 0, 0)[2][0][0] == left)
        self.assertIn("nine clocks", self.vi2c("xfer", "w0@0x4c", status=1).stderr)
        self.vi2c("reset", "ml86640")
        self.vi2c("xfer", "w0@0x4c")
        self.assertEqual(self.vi2c("findings", "--json").stdout.count(".t-"), 0)

    def test_a_transfer_with_no_stop_is_in_the_trace(self):
        daemon = self.daemon("--clock", "manual", "--trace", "a.txt")
        self.play(self.wire(), bits_of(0x88, 0x09, 0x55))
        self.stop_daemon(daemon)
        self.assertIn("w2@0x44 0x09 0x55", (self.folder / "a.txt").read_text())

    def test_a_vcd_keeps_edges_that_come_right_after_a_transfer_by_bytes(self):
        daemon = self.daemon("--clock", "manual", "--trace", "a.vcd")
        wire = self.wire()
        for _ in range(2):
            self.play(wire, bits_of(0x88, 0x09, 0x55) + STOP, self.listing("status")["time_ns"])
            self.vi2c("xfer", "w1@0x44", "0x3a", "r1")
        self.stop_daemon(daemon)
        said = self.run_program("sigrok-cli", "-i", "a.vcd", "-P", "i2c:scl=SCL:sda=SDA", "-A",
                                "i2c=data-read:data-write").stdout
        self.assertEqual(said.split()[3::4], ["09", "55", "3A", "86"] * 2)

    def test_a_master_that_keeps_moving_is_not_cut_short(self):
        self.daemon("--clock", "manual")
        wire = self.wire()
        now_ns = self.play(wire, bits_of(0x88, 0x09))[0]
        reader = self.spawn(VI2C, "xfer", "w1@0x44", "9", "r1")
        for pair in bits_of(0x7f)[2:] + STOP:
            now_ns = self.play(wire, [pair], now_ns)[0]
            time.sleep(0.05)
        self.assertEqual(read_line(reader.stdout), "0x7f\n")

    def test_a_saved_state_keeps_a_timing_finding(self):
        self.daemon("--clock", "manual")
        self.play(self.wire(), bits_of(0x88) + STOP, apart_ns=2000)
        self.vi2c("save", "a.json")
        self.vi2c("load", "a.json")
        self.assertIn("lc74950.t-high", self.vi2c("findings", "--json").stdout)
