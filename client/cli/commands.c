#include "client/cli/commands.h"

#include <limits.h>

#define OUTPUT_HELP                                                                                \
    "  --output PIN       the output to take (default: composite, or all data ports or colours)\n"
#define OWN_BOARD_HELP                                                                             \
    "If no daemon is named or running, it starts one of its own, on the manual clock.\n\n"         \
    "  --board FILE       start one in any case, with these chips\n"
#define JSON_HELP "  --json             print JSON\n"

const struct command commands[] = {
    {"run", command_run, 1, INT_MAX,
     TAKES(BOARD) | TAKES(CLOCK) | TAKES(BUS) | TAKES(ADAPTER) | TAKES(STRICT) | TAKES(REAL_BUSES) |
         TAKES(TRAP) | TAKES(GPIOCHIP) | TAKES(TRACE) | TAKES(HTTP) | TAKES(WAIT),
     "[OPTIONS] -- COMMAND...", "run a program with the virtual bus at /dev/i2c-1",
     "Starts a private daemon, or joins the one at --socket. Findings go to standard error when\n"
     "COMMAND ends, and the exit status is COMMAND's.\n\n"
     "  --board FILE       the chips and their pins (default: all five chips)\n"
     "  --clock MODE       real (the default): the wall\n"
     "                     virtual: COMMAND's sleeps move board time exactly, and take no time\n"
     "                     manual: only `vi2c step` and traffic move it\n"
     "  --bus N            the N of /dev/i2c-N (default: 1)\n"
     "  --gpiochip N       give COMMAND /dev/gpiochipN, with the board's [gpio] lines or else\n"
     "                     every logic pin (default: 0 if the board has [gpio], else none)\n"
     "  --adapter KIND     default: a NACK is ENXIO for an address and EIO for data\n"
     "                     eremoteio: both are EREMOTEIO\n"
     "                     smbus: SMBus calls only; I2C_RDWR, read and write are EOPNOTSUPP\n"
     "  --trace FILE       write all that happens: as text, or .jsonl, .pcap or .vcd by its name\n"
     "  --http[=HOST:PORT] serve a live bench for a browser, and print its address\n"
     "  --wait             keep the board up after COMMAND, until Ctrl-C\n"
     "  --strict           exit 3 if COMMAND succeeds but leaves findings\n"
     "  --trap             catch system calls in place of libc's functions, which reaches static "
     "and\n"
     "                     Go programs; it is chosen anyway if COMMAND itself is one\n"
     "  --real-buses       leave the machine's own I2C buses and GPIO, and sudo, usable by "
     "COMMAND\n"},
    {"status", command_status, 0, 0, TAKES(JSON), "[--json]",
     "show each chip's address, mode and output", JSON_HELP},
    {"xfer", command_xfer, 1, INT_MAX, 0, "{r|w}LENGTH[@ADDRESS] [BYTE...]...",
     "make one transfer, as i2ctransfer does",
     "Each message is r or w, a length, and the 7-bit address unless it repeats; r? is a block "
     "read.\n"
     "A byte that ends in =, +, - or p fills the rest of its message: the same, counting up,\n"
     "counting down or pseudo-random. Each read prints a line.\n\n"
     "  vi2c xfer w1@0x44 0x01 r1\n\n"},
    {"regs", command_regs, 1, 1, TAKES(JSON) | TAKES(EXPORT),
     "CHIP [--json] [--export c|sh|script]",
     "show a chip's registers, decoded, and what waits for a latch",
     "  --export LANGUAGE  print the writes that give a chip these settings after a reset:\n"
     "                     c, as an array; sh, as i2ctransfer lines; or script, for vi2c "
     "replay\n" JSON_HELP},
    {"get", command_get, 2, 2, 0, "CHIP NAME", "print a value that is in effect",
     "NAME is a field (NPSEL), a register (0x03), some bits of either (CR[1:0]) or a measurement\n"
     "(clkout1_hz). It has no side effect, and works on write-only chips.\n\n"},
    {"set", command_set, 3, 3, 0, "CHIP NAME VALUE",
     "change a value as the chip itself might, to play a status change",
     "NAME is a field, a register, some bits of either, or the address of an EEPROM's byte. It\n"
     "changes at once and with no transfer, even if it is read-only.\n\n"
     "  vi2c set ml86640 CCSTAT 3\n\n"},
    {"pin", command_pin, 1, 4, TAKES(JSON) | TAKES(LEVEL) | TAKES(WAIT) | TAKES(TIMEOUT),
     "CHIP [PIN [VALUE | --level | --wait EDGE]]", "list, read, drive or wait for pins",
     "VALUE is a level (0, 1, low, high), volts (3.3V) or hertz (27MHz). `auto` makes a clock or "
     "a\n"
     "sync follow the registers.\n\n"
     "  --level            print a sync's level now, in place of its rate\n"
     "  --wait EDGE        wait for a rising, falling or either edge; print its time and level\n"
     "  --timeout DURATION fail if no edge comes within so much board time\n" JSON_HELP},
    {"lines", command_lines, 0, 0, TAKES(JSON), "[--json]",
     "list the GPIO lines, their levels, and who holds them", JSON_HELP},
    {"reset", command_reset, 0, 1, 0, "[CHIP]", "power-cycle one chip or all, and settle",
     "Pins, board time and past events stay as they are.\n\n"},
    {"step", command_step, 0, 2, TAKES(VSYNC), "DURATION | --vsync CHIP",
     "advance the manual or virtual clock",
     "DURATION is a number and ns, us, ms, s, min or h, such as 17ms.\n\n"
     "  --vsync CHIP       advance to that chip's next vertical sync, where its V-latch applies\n"},
    {"source", command_source, 1, 2, TAKES(FORMAT),
     "CHIP [PATTERN | FILE | OTHER] [--format WORDS]", "change a chip's input",
     "PATTERN is bars, white, black, ramp or zoneplate. FILE is a PNG, JPEG or Y4M, or - "
     "for\nstandard "
     "input. OTHER is a chip, whose outputs are then wired to CHIP's inputs.\n\n"
     "  --format WORDS     fix what the source sends, as in 'bt656 pal'; auto follows the "
     "registers\n"},
    {"snap", command_snap, 2, 2, TAKES(OUTPUT), "CHIP FILE [--output PIN]",
     "save what a monitor on a chip's output shows",
     "FILE is a JPEG if it is named .jpg or .jpeg, and otherwise a PNG.\n\n" OUTPUT_HELP},
    {"capture", command_capture, 2, 2, TAKES(FRAMES) | TAKES(OUTPUT),
     "CHIP FILE [--frames N] [--output PIN]", "save a chip's raw output",
     "The next whole frames, from the leading sync edge of line 1. FILE may be - for standard\n"
     "output. Board time does not move.\n\n"
     "  encoders           16-bit little-endian DAC codes, at twice the pixel clock\n"
     "  converters         for each clock, a byte for each data port that is driven\n"
     "  the RGB processor  R, G and B in turn, as 16-bit little-endian millivolts\n\n"
     "  --frames N         how many (default: 1)\n" OUTPUT_HELP},
    {"watch", command_watch, 1, 1, TAKES(FRAMES) | TAKES(OUTPUT),
     "CHIP [--frames N] [--output PIN]",
     "send the monitor's live picture to standard output, as Y4M",
     "  vi2c watch ml86640 | ffplay -\n\n"
     "  --frames N         stop after so many\n" OUTPUT_HELP},
    {"findings", command_findings, 0, 0, TAKES(JSON) | TAKES(CLEAR), "[--json] [--clear]",
     "list what the driver did against the datasheets",
     JSON_HELP "  --clear            then forget the events; a condition stays while it holds\n"},
    {"trace", command_trace, 0, 1, TAKES(JSON) | TAKES(FORMAT) | TAKES(TRANSFERS),
     "[FILE] [--format NAME] [--transfers N]", "follow the bus, decoded",
     "It goes on until Ctrl-C. FILE's extension picks the format, and anything unknown is text.\n\n"
     "  --format NAME      text, jsonl, pcap (for Wireshark) or vcd (for PulseView)\n"
     "  --json             the same as --format jsonl\n"
     "  --transfers N      stop after so many\n"},
    {"replay", command_replay, 1, 2,
     TAKES(BOARD) | TAKES(SAMPLERATE) | TAKES(SCL) | TAKES(SDA) | TAKES(BUS) | TAKES(PRINT) |
         TAKES(STRICT),
     "FILE [OPTIONS]", "play a trace or a capture into the chips",
     "FILE is a trace in text, .jsonl or .pcap; a waveform in sigrok's .sr or in VCD; the I2C\n"
     "annotations of sigrok-cli or PulseView; a CSV from Saleae's Logic; or Linux's ftrace. - is\n"
     "standard input. Each answer that differs is told, and makes the exit status "
     "1.\n" OWN_BOARD_HELP
     "  --scl NAME         a waveform's channel for SCL (default: the one named so)\n"
     "  --sda NAME         the same for SDA\n"
     "  --samplerate HZ    the capture's rate; annotations need it to keep their timing\n"
     "  --bus N            which of several buses: ftrace's i2c-N, or a Saleae analyzer's name\n"
     "  --print            also print each recorded transfer, as a line of a script\n"
     "  --strict           exit 3 if all agrees but there are findings\n"},
    {"fault", command_fault, 0, INT_MAX, TAKES(JSON),
     "[list | clear [ID] | [add] KIND CHIP [REGISTER] [WHEN]]", "make the bus misbehave",
     "KIND is one of these. Adding a fault prints its id.\n\n"
     "  nack-address       the driver gets ENXIO\n"
     "  nack-byte N        EIO on the Nth byte of a write; the subaddress is 1\n"
     "  flip MASK          those bits of a byte that is read are wrong\n"
     "  stretch DURATION   the transfer is late, or ETIMEDOUT past the time-out of 1 s\n"
     "  arbitration        EAGAIN\n"
     "  stuck              ETIMEDOUT, then EBUSY for all until it is cleared or the chip reset\n"
     "  brown-out          the chip resets, and NACKs\n\n"
     "WHEN is once (the default), times N, always, or rate 10% [seed N].\n\n"
     "  vi2c fault flip 0x80 ml86640 0x3a times 3\n\n" JSON_HELP},
    {"save", command_save, 1, 1, 0, "FILE", "save the whole board",
     "An old FILE is replaced only once the new one is whole.\n\n"},
    {"load", command_load, 1, 1, 0, "FILE", "put the board back as it was saved",
     "The board must have the same chips. If FILE is refused, nothing changes.\n\n"},
    {"test", command_test, 0, INT_MAX, TAKES(DEVICE) | TAKES(JUNIT) | TAKES(BOARD),
     "[--device /dev/i2c-N] [--junit FILE] [FILE...]", "run conformance scripts, and print TAP",
     "With no FILE it runs the suite for the five video chips, which resets them. A script looks "
     "so:\n\n"
     "  test The gains auto-increment\n"
     "  w3@0x44 0x09 0x11 0x22\n"
     "  w1@0x44 0x09 r2 -> 0x11 0x22\n\n" OWN_BOARD_HELP
     "  --device PATH      use that adapter; cases that need the model or an absent chip are "
     "skipped\n"
     "  --junit FILE       write a JUnit report too; with -, the TAP goes to standard error\n"},
    {"describe", command_describe, 1, 1, 0, "CHIP", "print a built-in chip as a description",
     "Save it, edit it, and name it in a board file with chip = ./FILE. Its opening comment lists\n"
     "what a description leaves out. No daemon need be running.\n"},
    {"bridges", command_bridges, 0, 0, TAKES(JSON), "[--json]",
     "list the USB bridges that are attached",
     "The first word of a line is what vi2cd --bridge takes. No daemon need be "
     "running.\n\n" JSON_HELP},
    {0},
};

const struct option options[OPTION_COUNT + 1] = {
    [OPTION_SOCKET] = {"socket", required_argument},
    [OPTION_JSON] = {"json", no_argument},
    [OPTION_CLEAR] = {"clear", no_argument},
    [OPTION_VSYNC] = {"vsync", required_argument},
    [OPTION_BOARD] = {"board", required_argument},
    [OPTION_CLOCK] = {"clock", required_argument},
    [OPTION_BUS] = {"bus", required_argument},
    [OPTION_ADAPTER] = {"adapter", required_argument},
    [OPTION_STRICT] = {"strict", no_argument},
    [OPTION_REAL_BUSES] = {"real-buses", no_argument},
    [OPTION_TRAP] = {"trap", no_argument},
    [OPTION_FORMAT] = {"format", required_argument},
    [OPTION_FRAMES] = {"frames", required_argument},
    [OPTION_OUTPUT] = {"output", required_argument},
    [OPTION_TRACE] = {"trace", required_argument},
    [OPTION_HTTP] = {"http", optional_argument},
    [OPTION_TRANSFERS] = {"transfers", required_argument},
    [OPTION_DEVICE] = {"device", required_argument},
    [OPTION_JUNIT] = {"junit", required_argument},
    [OPTION_SAMPLERATE] = {"samplerate", required_argument},
    [OPTION_SCL] = {"scl", required_argument},
    [OPTION_SDA] = {"sda", required_argument},
    [OPTION_PRINT] = {"print", no_argument},
    [OPTION_GPIOCHIP] = {"gpiochip", required_argument},
    [OPTION_LEVEL] = {"level", no_argument},
    [OPTION_WAIT] = {"wait", required_argument},
    [OPTION_TIMEOUT] = {"timeout", required_argument},
    [OPTION_EXPORT] = {"export", required_argument},
    [OPTION_HELP] = {"help", no_argument},
    [OPTION_VERSION] = {"version", no_argument},
};
