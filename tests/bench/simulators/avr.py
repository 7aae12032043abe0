"""vi2c-avr beside plain simavr, on the same firmware for the same simulated time."""

import subprocess
import tempfile
import time
from pathlib import Path

from measure import ROUNDS, daemon, medians, report

HEADER = Path(__file__).resolve().parents[2] / "client/avr/firmware.h"

# Timer 1 halts it after a second.
FIRMWARE = """
ISR(TIMER1_COMPA_vect) { halt(); }
EMPTY_INTERRUPT(INT0_vect)
volatile uint32_t sum;
int main(void)
{
    OCR1A = 15625; TCCR1B = _BV(WGM12) | 5; TIMSK1 = _BV(OCIE1A); TWBR = 12; EICRA = 2; EIMSK = 1;
    sei();
    for (;;) { WORK; }
}
"""

LOADS: list[tuple[str, str, list[str]]] = [
    ("computing", "sum = sum * 3 + 1", []),
    ("TWI at 400 kHz", "get(0x3a)", []),
    ("bit-banging", "bang_get(0x3a)", ["--pin=PB1=SCL", "--pin=PB0=SDA"]),
    ("line interrupts", "sum = sum * 3 + 1", ["--pin=PD2=ml86640.HSYNC_L"])]


def seconds(*words: str | Path) -> float:
    began = time.perf_counter()
    subprocess.run(words, check=True, stdin=subprocess.DEVNULL, capture_output=True)
    return time.perf_counter() - began


def avr(build: Path) -> bool:
    met = []
    with tempfile.TemporaryDirectory() as folder:
        elf, board = Path(folder, "a.elf"), Path(folder, "board.ini")
        board.write_text("[ml86640]\n")
        for name, work, pins in LOADS:
            subprocess.run(["avr-gcc", "-mmcu=atmega328p", "-std=gnu11", "-Os", f"-DWORK={work}",
                            "-include", HEADER, "-xc", "-", "-o", elf],
                           input=FIRMWARE, text=True, check=True)
            with daemon(build, "--clock", "manual", "--board", board) as served:
                ours, plain = medians([
                    [seconds(build / "bin/vi2c-avr", "--socket", served.socket, *pins, elf),
                     seconds("simavr", "-m", "atmega328p", "-f", "16000000", elf)]
                    for _ in range(ROUNDS)])
            met.append(report(f"AVR, {name}", f"{1 / ours:.2f} of real time; simavr "
                              f"{1 / plain:.2f}; ratio {plain / ours:.2f}", "0.8",
                              plain / ours >= 0.8))
    return all(met)


BENCHES = [avr]
