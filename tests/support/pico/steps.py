"""What SimulatedPico.run() takes. Only the steps that say so add to its list of results.

A step that clocks ends as SCL rises for its last bit, so a step that takes no time happens then."""

ANY = "any"

# The intervals at the Pico's pins. The master changes SDA hold_ns after SCL falls, or before it if
# that is negative. If setup_ns is not None, SDA changes that long before SCL rises instead.
_STANDARD = dict(low_ns=5000, high_ns=5000, hold_ns=300, setup_ns=None, start_setup_ns=5000,
                 start_hold_ns=5000, stop_setup_ns=5000, free_ns=5000, rise_ns=100)
_FAST = dict(_STANDARD, low_ns=1500, high_ns=1000, start_setup_ns=1000, start_hold_ns=1000,
             stop_setup_ns=1000, free_ns=1500)
# UM10204's table of characteristics.
_LEAST_STANDARD = dict(_STANDARD, hold_ns=0, start_setup_ns=4700, start_hold_ns=4000,
                       stop_setup_ns=4000, free_ns=4700)
_LEAST_FAST = dict(_FAST, hold_ns=0, start_setup_ns=600, start_hold_ns=600, stop_setup_ns=600,
                   free_ns=1300)
TIMINGS = {
    "100kHz": _STANDARD,
    "400kHz": _FAST,
    "standard short high": dict(_LEAST_STANDARD, high_ns=4000, low_ns=6000),
    "standard short low": dict(_LEAST_STANDARD, high_ns=5300, low_ns=4700),
    "fast short high": dict(_LEAST_FAST, high_ns=600, low_ns=1900),
    "fast short low": dict(_LEAST_FAST, high_ns=1200, low_ns=1300),
}
TIMINGS.update({f"{name}, late data": dict(times, setup_ns=100 if "fast" in name else 250)
                for name, times in TIMINGS.items() if "short" in name})


def timing(preset=None, **intervals):
    """Without a preset, the other intervals stay as they are."""
    if unknown := intervals.keys() - _STANDARD.keys():
        raise TypeError(f"no such interval: {unknown}")
    return ["timing", {**(TIMINGS[preset] if preset else {}), **intervals}]


def start():
    """A START, or a repeated one."""
    return ["start"]


def stop():
    return ["stop"]


def write(byte):
    """Gives whether it was acknowledged."""
    return ["write", byte]


def read(ack=True):
    """Gives the byte."""
    return ["read", ack]


def bits(count, value=-1):
    """Clocks out the low bits of `value`, highest first, and gives what SDA carried."""
    return ["bits", value, count]


def transfer(messages, stop=True):
    """A message is (address, bytes to write) or (address, count to read). Gives a Transfer."""
    return ["transfer", [{"address": address, "read": what} if isinstance(what, int)
                         else {"address": address, "write": list(what)}
                         for address, what in messages], stop]


def wait(us):
    """Inside a transfer, SCL falls first."""
    return ["wait", us]


def drive(gpio, how):
    """`how` is 0, 1, None to let go, or "up" or "down" for a resistor."""
    return ["drive", gpio, how]


def spike(line, ns, after_ns=200):
    """Inverts "scl" or "sda" for `ns`, beginning `after_ns` from now, while later steps go on."""
    return ["spike", {"scl": "scl", "sda": "sda"}[line.lower()], ns, after_ns]


def lead(ns):
    """The master's next change of SDA comes that long before SCL falls."""
    return ["lead", ns]


def repeat(count, *steps):
    return ["repeat", count, steps]


def edge(gpio, to=ANY, limit_us=100_000):
    """Waits for a change to 0, 1 or None. Gives its time in µs, or None at the limit."""
    return ["edge", gpio, to, limit_us]


def level(gpio):
    """Gives 0, 1, or None if it is undriven."""
    return ["level", gpio]


def now():
    """Gives the time in µs."""
    return ["now"]
