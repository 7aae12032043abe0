#!/bin/sh
# build.sh SKETCH.ino OUTPUT.elf builds a sketch for the Uno, with Wire, from Debian's gcc-avr,
# avr-libc and arduino-core-avr. Unlike the IDE, it needs each function declared before its use.
set -eu

if [ $# -ne 2 ] || [ "${2%.elf}" = "$2" ]; then
    echo "Usage: $0 SKETCH.ino OUTPUT.elf" >&2
    exit 2
fi
arduino=/usr/share/arduino/hardware/arduino/avr
core=$arduino/cores/arduino
wire=$arduino/libraries/Wire/src
if [ ! -d "$core" ] || ! command -v avr-gcc >/dev/null; then
    echo "$0: this needs: sudo apt install gcc-avr avr-libc arduino-core-avr" >&2
    exit 1
fi
objects=$(mktemp -d)
trap 'rm -r "$objects"' EXIT

# Debian's avr-gcc leaves DECIMAL_DIG undefined in C++, and the core's String needs it.
compile() {
    avr-gcc -mmcu=atmega328p -Os -ffunction-sections -fdata-sections -DF_CPU=16000000L \
        -DARDUINO=10807 -DARDUINO_AVR_UNO -DARDUINO_ARCH_AVR \
        -I"$core" -I"$arduino/variants/standard" -I"$wire" "$@"
}

compile_cpp() {
    compile -std=gnu++11 -fno-exceptions -fno-threadsafe-statics -DDECIMAL_DIG=__DECIMAL_DIG__ "$@"
}

# From a library, the linker takes only the interrupt handlers that the sketch needs.
(
    cd "$objects"
    compile -w -std=gnu11 -c "$core"/*.c "$wire/utility/twi.c"
    compile -c "$core/wiring_pulse.S" -o wiring_pulse_loop.o
    compile_cpp -w -c "$core"/*.cpp "$wire/Wire.cpp"
    avr-ar rcs core.a ./*.o
)
compile_cpp -Wall -include Arduino.h -x c++ "$1" -x none "$objects/core.a" -lm -Wl,--gc-sections -o "$2"
