/* For every rule, a sequence that breaks it and one that keeps it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "devices/chips/models.h"
#include "devices/core/rules.h"
#include "devices/video/sources/chip_video.h"
#include "tests/support/script.h"

#define MS10 "wait 10000000;"
#define LC_OFF "pin lc74950 DVDD15 0; pin lc74950 DVDD33 0;"
#define LC_LOW "pin lc74950 PDWN 0; pin lc74950 RESET 0;"
#define LC_ON "pin lc74950 DVDD33 3.3; pin lc74950 DVDD15 1.5;"
#define LC_PDWN "pin lc74950 PDWN 1;"
#define LC_RESET "pin lc74950 RESET 1;"
#define LC_POWER_UP LC_OFF LC_LOW LC_ON MS10 LC_PDWN MS10 LC_RESET MS10 "w 4c 19 30"
#define TC_TO_ML "input ml86640 tc90a58; w 4d 14 70;"
#define LC_TO_MSM "input msm7650 lc74950; w 4c 14 20; w 46 00 80;"
#define ML_COLD "pin ml86640 DVDD 0; pin ml86640 RESET 0; pin ml86640 DVDD 3.3;"
#define AN_OFF "pin an5394 VCC2 0;"
#define LC_HELD "pin lc74950 RESET 0;"
#define TC_HELD "pin tc90a58 RESN 0;"
#define SLOW_CHIPS_OFF AN_OFF LC_HELD TC_HELD
#define AN_MANUAL AN_ALL "w 42 18 01;"
#define AN_DVD "format an5394 ypbpr;" AN_ALL "w 42 13 e0 10;"
#define TC_R656 "w 4d 14 70; w 4d 00 38;"
#define TC_PAL_SYNCS "pin tc90a58 HDIN 15625; pin tc90a58 VDIN 50;"
#define FRAME "wait 33400000;"
#define ML_PAIR "w 44 11 43; w 44 12 c4;"
#define ML_PIFLD "w 44 02 40;"
#define LC_CLAMP "w 4c 14 20; w 4c 22 02;"

// clang-format off
static const struct {
    const char *ids; /* the first is the rule of the case, and any others follow from it */
    const char *wrong, *right;
} cases[] = {
    {"bus.8-bit-address", "w 88 01 07", "w 44 01 07"},
    {"bus.address-clash", "pin msm7650 ADRS 0; w 44", "pin msm7650 ADRS 1; w 44"},
    {"bus.segment-closed", "mux; w 4f", "mux; w 70 01; w 4f"},

    {"an5394.registers-unwritten", "w 42 02 80", AN_ALL},
    {"an5394.subaddress-alias", AN_ALL "w 42 24 40", AN_ALL "w 42 84 40"},
    {"an5394.unknown-subaddress", AN_ALL "w 42 19 00 00", AN_ALL "w 42 19 00"},
    {"an5394.reserved-bits", AN_ALL "w 42 00 80", AN_ALL "w 42 00 7f; w 42 15 f8"},
    {"an5394.test-mode-prohibited", AN_ALL "w 42 19 80", AN_ALL "w 42 19 7f"},
    {"an5394.vp-too-short", "pin an5394 VP 1; wait 170000; pin an5394 VP 0", "pin an5394 VP 1; wait 400000; pin an5394 VP 0"},
    {"an5394.vp-too-short", "pin an5394 HP 15734; pin an5394 VP 1; wait 380000; pin an5394 VP 0", "pin an5394 HP 15734; pin an5394 VP 1; wait 383000; pin an5394 VP 0"},
    {"an5394.vp-too-short", "pin an5394 HP 45000; pin an5394 VP 1; wait 133000; pin an5394 VP 0", "pin an5394 HP 45000; pin an5394 VP 1; wait 134000; pin an5394 VP 0"},
    {"an5394.cutoff-loop-open", "pin an5394 IK 0;" AN_ALL, "pin an5394 IK 0;" AN_ALL "w 42 18 01"},
    {"an5394.source-format", "format an5394 ypbpr;" AN_ALL, AN_DVD},
    {"an5394.write-only", "r 42 00", "w 42"},
    {"an5394.bus-too-fast", LC_HELD TC_HELD "speed 100001;" AN_ALL, "speed 100000;" AN_ALL},
    {"an5394.bus-too-fast lc74950.bus-too-fast tc90a58.bus-too-fast", "speed 400000; r 44 01", SLOW_CHIPS_OFF "speed 400000; r 44 01"},
    {"an5394.not-running", "pin an5394 VCC2 0; w 42", "pin an5394 VCC2 5; w 42"},
    {"an5394.latch-stalled an5394.no-signal", AN_MANUAL "pin an5394 VP 0; w 42 02 70", "pin an5394 VP -1"},
    {"an5394.no-signal", AN_MANUAL "pin an5394 HP 0", "pin an5394 HP -1"},
    {"an5394.no-signal", AN_MANUAL "pin an5394 HP_HEIGHT 1", "pin an5394 HP_HEIGHT 3"},
    {"an5394.no-signal", AN_MANUAL "pin an5394 VCC1 0", "pin an5394 VCC1 9;" AN_MANUAL},
    {"an5394.cutoff-untimed an5394.no-signal", AN_ALL "pin an5394 HP 0", "pin an5394 HP 15734;" AN_ALL},
    {"an5394.cutoff-pulse-width", "pin an5394 HP 15734;" AN_ALL "w 42 17 c0", "pin an5394 HP 31469;" AN_ALL "w 42 17 c0"},
    {"an5394.matrix-mismatch", AN_ALL "w 42 13 e0", AN_ALL},
    {"an5394.matrix-mismatch", AN_ALL "w 42 14 80", AN_DVD "w 42 14 90"},
    {"an5394.matrix-mismatch", AN_DVD "w 42 13 20", AN_DVD "w 42 13 a0"},
    {"an5394.matrix-mismatch", AN_ALL "w 42 13 e0", AN_ALL "w 42 13 e0; pin an5394 RGB_SW 5"},
    {"an5394.clamp-pulse", AN_ALL "pin an5394 CLP 0", AN_ALL "pin an5394 CLP 3"},
    {"an5394.input-level", AN_ALL "pin an5394 Y_IN 1.5", AN_ALL "pin an5394 Y_IN 1.4"},
    {"an5394.input-level", AN_ALL "pin an5394 R_Y_IN -0.8", AN_ALL "w 42 13 e0 20"},
    {"an5394.input-level", AN_ALL "pin an5394 INPUT_LEVEL 1.35; w 42 13 e0 20", "pin an5394 INPUT_LEVEL 1.35;" AN_ALL},

    {"ml86640.source-format", TC_TO_ML "w 44 00 04 00; w 4d 00 30", TC_TO_ML "w 44 00 04 00; w 4d 00 38"},
    {"ml86640.source-format", TC_TO_ML "w 44 00 04 00; w 4d 00 30", TC_TO_ML "w 44 00 04 00;" TC_HELD},
    {"msm7650.source-format", LC_TO_MSM "w 4c 1b a0", LC_TO_MSM "w 4c 1b 20"},
    {"msm7650.source-format", LC_TO_MSM "w 4c 14 a0", LC_TO_MSM "pin lc74950 PDWN 0"},
    {"ml86640.sync-polarity", TC_TO_ML "w 44 00 0c 00; w 4d 00 30 00 44", TC_TO_ML "w 44 00 0c 00; w 4d 00 30 00 40"},
    {"ml86640.chroma-phase", TC_TO_ML "w 44 00 04 00; w 4d 00 38; w 4d 17 40", TC_TO_ML "w 44 00 04 00; w 4d 00 38; w 4d 17 00"},
    {"ml86640.no-clock", TC_TO_ML "w 4d 1c 10; w 44", TC_TO_ML "w 4d 1c 00; w 44"},
    {"ml86640.reserved-bits", "w 44 01 87", "w 44 01 47"},
    {"ml86640.reserved-bits", "w 44 3e 00", "w 44 3e 80; r 44 3a"},
    {"ml86640.read-only", "w 44 15 00", "w 44 14 80 00 00"},
    {"ml86640.read-only", "w 44 1f 00 00", "w 44 1f 00 ff"},
    {"ml86640.unknown-subaddress", "r 44 40", "r 44 3f"},
    {"ml86640.bus-too-fast", SLOW_CHIPS_OFF "speed 400001; r 44 01", SLOW_CHIPS_OFF "speed 400000; r 44 01"},
    {"ml86640.not-running", "pin ml86640 RESET 0; w 44 01 07", "pin ml86640 RESET 1; w 44 01 07"},
    {"ml86640.pin-not-low", "pin ml86640 TEST 1; w 44 01 07", "pin ml86640 TEST 0; w 44 01 07"},
    {"ml86640.no-clock", "pin ml86640 CLK 0; w 44 01 07", "pin ml86640 CLK 27e6; w 44 01 07"},
    {"ml86640.power-on-reset", ML_COLD "wait 1999999; pin ml86640 RESET 1", ML_COLD "wait 2000000; pin ml86640 RESET 1"},
    {"ml86640.power-on-reset", "pin ml86640 DVDD 0; pin ml86640 DVDD 3.3", "pin ml86640 DVDD 3.0; pin ml86640 DVDD 3.3"},
    {"ml86640.power-on-reset", "pin ml86640 AVDD 0;" ML_COLD FRAME "pin ml86640 AVDD 3.3; pin ml86640 RESET 1", "pin ml86640 AVDD 0;" ML_COLD "pin ml86640 AVDD 3.3;" FRAME "pin ml86640 RESET 1"},
    {"ml86640.reset-too-short", "pin ml86640 RESET 0; wait 199; pin ml86640 RESET 1", "pin ml86640 RESET 0; wait 200; pin ml86640 RESET 1"},
    {"ml86640.caption-parity", "w 44 11 41", "w 44 11 c1"},
    {"ml86640.caption-parity", "w 44 10 51; w 44 11 00 00", "w 44 11 00 00; w 44 10 51; wait 1000000000"},
    {"ml86640.caption-parity", "w 44 11 c1 00; w 44 10 51; wait 40000000", "w 44 11 c1 80; w 44 10 51; wait 40000000"},
    {"ml86640.caption-overwritten", "w 44 10 51 c1 c2; r 44 15; w 44 11 43 c4", "w 44 10 51 c1 c2; wait 33400000; w 44 11 43 c4"},
    {"ml86640.caption-overwritten", "w 44 13 c1 c2; w 44 14 43", "w 44 13 80 80; w 44 13 c1 c2"},
    {"ml86640.caption-overwritten", "w 44 10 51; wait 2000000; w 44 12 c1;" ML_PAIR ML_PAIR, "w 44 10 51;" FRAME "w 44 12 c1;" ML_PAIR FRAME ML_PAIR FRAME ML_PAIR},
    {"ml86640.caption-overwritten", "w 44 10 51; wait 2000000; w 44 11 c1;" ML_PAIR ML_PAIR, "w 44 10 51;" FRAME "w 44 11 c1;" ML_PAIR FRAME ML_PAIR FRAME ML_PAIR},
    {"ml86640.ccln-prohibited", "w 44 10 c5", "w 44 10 c6"},
    {"ml86640.ccln-prohibited", "w 44 01 0f; w 44 10 c0", "w 44 10 c1; w 44 01 0f"},
    {"ml86640.ccln-prohibited", "w 44 10 42", "w 44 10 42; w 44 01 0f"},
    {"ml86640.line-clash", "w 44 16 80; w 44 10 50", "w 44 16 80; w 44 10 51"},
    {"ml86640.sync-mismatch", "pin ml86640 VSYNC_L 50; w 44 01 07", "pin ml86640 VSYNC_L 50; w 44 01 0f"},
    {"ml86640.sync-mismatch", "pin ml86640 HSYNC_L 31469; w 44 01 06", "pin ml86640 HSYNC_L 31469; w 44 01 07"},
    {"ml86640.no-signal", "pin ml86640 VSYNC_L 1; w 44 03 83", "pin ml86640 VSYNC_L 1; w 44 03 83; w 44 08 80"},
    {"ml86640.no-signal", "pin ml86640 HSYNC_L 1; w 44 03 83", "pin ml86640 HSYNC_L 1; w 44 00 04 00"},
    {"ml86640.no-signal", "pin ml86640 AVDD 0; w 44 03 83", "pin ml86640 AVDD 0; w 44 03 83; w 44 0f 01"},
    {"ml86640.pin-conflict", "pin ml86640 FIELD 1; w 44 02 80", "pin ml86640 FIELD -1; w 44 02 80"},
    {"ml86640.field-pin-stuck", "pin ml86640 FIELD 1;" ML_PIFLD "wait 1000000000", ML_PIFLD "pin ml86640 FIELD 0;" FRAME "pin ml86640 FIELD 1;" FRAME},
    {"ml86640.source-format", "format ml86640 rgb24; w 44 00 40", "format ml86640 rgb24; w 44 00 00 47"},
    {"ml86640.source-format", "format ml86640 ycbcr16; w 44 03 03", "format ml86640 ycbcr16; w 44 03 83"},
    {"ml86640.source-format", "format ml86640 ycbcr16; w 44 03 03", "format ml86640 ycbcr16; w 44 0f 01"},
    {"ml86640.input-format", "w 44 00 04", "w 44 00 04; w 44 01 00"},
    {"ml86640.clock-mismatch", "pin ml86640 CLK 13.5e6; w 44 01 07", "pin ml86640 CLK 13.5e6; w 44 01 06"},
    {"ml86640.pattern-conflict", "w 44 03 c3", "w 44 03 43"},
    {"ml86640.nosig-with-bt656", "w 44 00 04 00; w 44 08 80", "w 44 00 0c 00; w 44 08 80"},
    {"ml86640.field-pin-conflict", "w 44 02 c0", "w 44 02 80"},
    {"ml86640.cgms-needs-ntsc", "w 44 01 0f; w 44 16 80", "w 44 01 07; w 44 16 80"},
    {"ml86640.wss-needs-pal", "w 44 19 08 80", "w 44 19 08 80; w 44 01 0f"},
    {"ml86640.wss-parity", "w 44 01 0f; w 44 19 0f 80", "w 44 01 0f; w 44 19 07 80"},
    {"ml86640.wss-reserved", "w 44 01 0f; w 44 19 08 86", "w 44 01 0f; w 44 19 08 b4"},

    {"msm7650.unknown-subaddress", "w 46 02 00", "w 46 01 1b"},
    {"msm7650.write-only", "r 46", "w 46"},
    {"msm7650.reserved-bits", "w 46 01 3b", "w 46 01 1f"},
    {"msm7650.bus-too-fast", SLOW_CHIPS_OFF "pin ml86640 RESET 0; speed 5000001; w 46 01 1b", SLOW_CHIPS_OFF "pin ml86640 RESET 0; speed 5000000; w 46 01 1b"},
    {"msm7650.video-mode-select-prohibited msm7650.no-signal", "w 46 00 93", "w 46 00 95"},
    {"msm7650.no-auto-increment", "w 46 00 90 94", "w 46 00 90; w 46 01 1b"},
    {"msm7650.override-off", "w 46 00 14", "w 46 00 94"},
    {"msm7650.override-off", "w 46 00 11", "pin msm7650 MODE 4; w 46 00 30; w 46 01 0c"},
    {"msm7650.override-off", "w 46 00 00", "w 46 00 80"},
    {"msm7650.override-off", "w 46 01 13", "pin msm7650 INTERLACE 0; w 46 01 13"},
    {"msm7650.override-off msm7650.override-off", "w 46 00 00; w 46 01 13", "w 46 00 80; w 46 01 13"},
    {"msm7650.mode-pins-prohibited", "pin msm7650 MODE 3; w 46 01 1b", "pin msm7650 MODE 3; w 46 00 90"},
    {"msm7650.clock-mismatch", "pin msm7650 CLKX1 14.32e6; w 46 00 90", "pin msm7650 CLKX1 14.32e6; w 46 00 92"},
    {"msm7650.sync-mismatch", "pin msm7650 HSYNC_L 31500; w 46 00 80", "pin msm7650 HSYNC_L 15750; w 46 00 80"},
    {"msm7650.source-format", "format msm7650 ycbcr411; w 46 00 10", "format msm7650 ycbcr411; w 46 00 18"},
    {"msm7650.source-format", "format msm7650 ycbcr411; w 46 01 1b", "format msm7650 ycbcr411; w 46 01 1f"},
    {"msm7650.latch-stalled msm7650.no-signal", "pin msm7650 VSYNC_L 0; w 46 00 a0", "pin msm7650 VSYNC_L -1; w 46 00 a0"},
    {"msm7650.no-signal", "pin msm7650 HSYNC_L 1; w 46 00 80", "pin msm7650 HSYNC_L 15734; w 46 00 80"},
    {"msm7650.no-signal", "pin msm7650 AVDD 0; w 46 00 90", "pin msm7650 AVDD 3.3; w 46 00 90"},
    {"msm7650.pin-conflict", "pin msm7650 VSYNC_L 60; w 46 00 90", "pin msm7650 VSYNC_L 60; w 46 00 80"},

    {"lc74950.supply-order", "pin lc74950 DVDD33 0; wait 1; pin lc74950 DVDD15 0", LC_POWER_UP},
    {"lc74950.supply-order", LC_OFF "pin lc74950 DVDD15 1.5", "pin lc74950 DVDD33 0; pin lc74950 DVDD15 0"},
    {"lc74950.supply-order", "pin lc74950 DVDD33 0; wait 1000000000", LC_OFF "wait 1000000000"},
    {"lc74950.supply-order", "pin lc74950 AVDD33 0; wait 1000000000", "pin lc74950 AVDD33 0; pin lc74950 DVDD15 0; wait 1000000000"},
    {"lc74950.pdwn-too-short", LC_OFF LC_LOW MS10 LC_ON "wait 9999999;" LC_PDWN MS10 LC_RESET, LC_POWER_UP},
    {"lc74950.pdwn-too-short", "pin lc74950 AVDD15 0;" MS10 "pin lc74950 AVDD15 1.5", "pin lc74950 AVDD15 0;" LC_LOW "pin lc74950 AVDD15 1.5;" MS10 LC_PDWN},
    {"lc74950.reset-too-short", LC_LOW MS10 LC_PDWN "wait 9999999;" LC_RESET, LC_POWER_UP},
    {"lc74950.reset-too-short", LC_OFF "pin lc74950 PDWN 0;" LC_ON MS10 LC_PDWN MS10 "w 4c 19 30", LC_POWER_UP},
    {"lc74950.early-command", LC_LOW MS10 LC_PDWN MS10 LC_RESET "wait 9900000; w 4c 19 30", LC_POWER_UP},
    {"lc74950.bus-too-fast", AN_OFF TC_HELD "speed 400000; w 4c 19 30", "speed 100000; w 4c 19 30"},
    {"lc74950.unknown-subaddress", "w 4c 41 00", "w 4c fe 80"},
    {"lc74950.read-only", "w 4c 34 01", "r 4c 34; w 4c 34 00"},
    {"lc74950.reserved-bits", "w 4c 27 80", "w 4c 27 c0"},
    {"lc74950.pin-not-low", "pin lc74950 COAST 1; w 4c 19 30", "pin lc74950 COAST 0; w 4c 19 30"},
    {"lc74950.clksel-prohibited lc74950.no-signal", "w 4c 00 0d", "w 4c 00 0a"},
    {"lc74950.stbl-y-prohibited", "w 4c 21 b7", "w 4c 21 bf"},
    {"lc74950.stbl-b-prohibited", "w 4c 23 31", "w 4c 23 00"},
    {"lc74950.stbl-r-prohibited", "w 4c 25 3e", "w 4c 25 00"},
    {"lc74950.mainclplvcnt-y-prohibited", "w 4c 22 32", "w 4c 22 02"},
    {"lc74950.mainclplvcnt-b-prohibited", "w 4c 24 32", "w 4c 24 22"},
    {"lc74950.mainclplvcnt-r-prohibited", "w 4c 26 32", "w 4c 26 22"},
    {"lc74950.osel-prohibited", "w 4c 2e 21", "w 4c 2e 01"},
    {"lc74950.osel-test", "w 4c 2e a1", "w 4c 2e a1; w 4c 2e 01"},
    {"lc74950.vco-range", "w 4c 00 0a; w 4c 28 f3", "w 4c 00 0a; w 4c 28 83"},
    {"lc74950.pllgain-range", "w 4c 00 0a; w 4c 28 b3", "w 4c 00 0a; w 4c 28 83"},
    {"lc74950.pllgain-range", "w 4c 00 0a; w 4c 28 13", "w 4c 00 0a; w 4c 28 23"},
    {"lc74950.no-signal", "pin lc74950 VSIN 0; w 4c 00 0a", "pin lc74950 VSIN 0; w 4c 00 0a; w 4c 21 00 12 00 12 00"},
    {"lc74950.no-signal", "pin lc74950 CLKIN 0; w 4c 00 08", "pin lc74950 CLKIN 0; w 4c 00 0a"},
    {"lc74950.input-level", "pin lc74950 INPUT_LEVEL 0.8; w 4c 14 20", "pin lc74950 INPUT_LEVEL 0.7; w 4c 14 20"},
    {"lc74950.input-level lc74950.input-level lc74950.input-level", "pin lc74950 INPUT_LEVEL 1.1; w 4c 19 30", "pin lc74950 INPUT_LEVEL 1; w 4c 19 30"},
    {"lc74950.input-level", "pin lc74950 CBIN0 1.1; w 4c 19 30", "pin lc74950 CBIN0 1.1; w 4c 22 92"},
    {"lc74950.past-the-end", "w 4c 00 0a; w 4c 2b f2", "w 4c 00 0a; w 4c 2b 02"},
    {"lc74950.vco-range", "w 4c 00 09", "w 4c 00 09; w 4c 28 70 0e"},
    {"lc74950.adc-clock-range", "pin lc74950 CLKIN 9e6; w 4c 00 08", "pin lc74950 CLKIN 27e6; w 4c 00 08"},
    {"lc74950.adc-clock-range", "pin lc74950 CLKIN 36e6; pin lc74950 DVDD33 2.5; w 4c 27 c2; w 4c 00 0c", "w 4c 21 00 12 00 12 00"},
    {"lc74950.cpis-mismatch", "w 4c 2a ac", "w 4c 2a cc"},
    {"lc74950.hsinv-polarity", "pin lc74950 HSIN_POLARITY 0; w 4c 03 00", "pin lc74950 HSIN_POLARITY 0; w 4c 03 08"},
    {"lc74950.vsinv-polarity", "pin lc74950 VSIN_POLARITY 1; w 4c 02 08", "pin lc74950 VSIN_POLARITY 1; w 4c 02 00"},
    {"lc74950.source-format", "format lc74950 input-1; w 4c 22 12", "format lc74950 input-1; w 4c 22 92"},
    {"lc74950.source-format", "input lc74950 an5394; w 4c 22 12", "input lc74950 an5394; w 4c 22 12;" AN_ALL "w 42 18 10"},
    {"lc74950.source-format", "format lc74950 input-1; w 4c 22 12", "format lc74950 input-1; w 4c 21 00 12 00 12 00"},
    {"lc74950.corren-off", "w 4c 00 0a; w 4c 27 40", "w 4c 00 0a; w 4c 27 40; w 4c 01 80"},
    {"lc74950.corren-off", "w 4c 00 0a; w 4c 27 40", "w 4c 00 08; w 4c 27 42"},
    {"lc74950.corrhse-range", "w 4c 00 0a; w 4c 2b 00", "w 4c 00 0a; w 4c 2b 02 35 80"},
    {"lc74950.window-order", "w 4c 04 33 4a", "w 4c 04 33 49"},
    {"lc74950.window-order", "w 4c 0b 44; w 4c 10 04; w 4c 07 00", "w 4c 0b 44; w 4c 10 04; w 4c 07 00 11 12"},
    {"lc74950.window-overlap", "w 4c 06 5b", "w 4c 06 5a"},
    {"lc74950.window-overlap", "w 4c 0b 44; w 4c 10 04; w 4c 09 36", "w 4c 0b 44; w 4c 10 04; w 4c 09 36; pin lc74950 VSIN 50"},
    {"lc74950.clamp-pulse-position", "w 4c 0a af", "w 4c 0a ad"},
    {"lc74950.clamp-pulse-position", "w 4c 0f 80", "w 4c 0f 00"},
    {"lc74950.clamp-pulse-position", LC_CLAMP "w 4c 0a 98", LC_CLAMP "w 4c 0a a7"},
    {"lc74950.clamp-pulse-position", LC_CLAMP "w 4c 04 03 c8; w 4c 0a b4", LC_CLAMP "w 4c 04 03 c8; w 4c 0a a7"},
    {"lc74950.clamp-mask", "w 4c 0d 12", "w 4c 0d 12; w 4c 08 12; w 4c 12 12"},
    {"lc74950.syncon-with-rgb", "w 4c 1b a0", "w 4c 1b a0; w 4c 14 20"},
    {"lc74950.standby-mismatch", "w 4c 23 30", "w 4c 23 20"},
    {"lc74950.standby-mismatch", "w 4c 21 3f", "w 4c 21 00 12 00 12 00"},
    {"lc74950.hpf-clamp", "w 4c 24 16", "w 4c 24 26"},
    {"lc74950.clamp-filter", "w 4c 22 10", "w 4c 22 12"},

    {"tc90a58.undocumented-read", "r 4d 00", "w 4d 00 00"},
    {"tc90a58.bus-too-fast", AN_OFF LC_HELD "speed 400000; w 4d 00 00", "speed 100000; w 4d 00 00"},
    {"tc90a58.unknown-subaddress", "w 4d 09 80 00", "w 4d 09 80"},
    {"tc90a58.reserved-bits", "w 4d 00 80", "w 4d 00 47"},
    {"tc90a58.pin-not-low", "pin tc90a58 TES2 1; w 4d 00 00", "pin tc90a58 TES2 0; w 4d 00 00"},
    {"tc90a58.pcsel-prohibited", "w 4d 01 40", "w 4d 01 60"},
    {"tc90a58.diviic-prohibited tc90a58.no-signal", "w 4d 14 50", "w 4d 14 70"},
    {"tc90a58.ydly-prohibited", "w 4d 17 0f", "w 4d 17 0e"},
    {"tc90a58.lpi0on-prohibited", "w 4d 18 10", "w 4d 18 18"},
    {"tc90a58.lpq0on-prohibited", "w 4d 18 05", "w 4d 18 04"},
    {"tc90a58.cksel-conflict", "pin tc90a58 CKSEL 4; w 4d 14 70", "pin tc90a58 CKSEL 4; w 4d 14 00"},
    {"tc90a58.cksel-prohibited", "pin tc90a58 CKSEL 5; w 4d 00 00", "pin tc90a58 CKSEL 7; w 4d 00 00"},
    {"tc90a58.clock-too-fast", "pin tc90a58 EXTCLK 30.1e6; w 4d 01 02", "pin tc90a58 EXTCLK 30e6; w 4d 01 02"},
    {"tc90a58.10-bit-format", "w 4d 1c 80", "w 4d 1c 80; w 4d 00 20; w 4d 2a 02"},
    {"tc90a58.bars-format", "w 4d 00 20; w 4d 2a 02", "w 4d 2a 02; w 4d 00 28; w 4d 14 70"},
    {"tc90a58.r601-clock", "w 4d 00 38", "w 4d 00 38; w 4d 14 70"},
    {"tc90a58.r656-sync", "pin tc90a58 VDIN 0;" TC_R656, "pin tc90a58 VDIN 0; w 4d 14 70; w 4d 00 30 00 40 21"},
    {"tc90a58.r656-sync", TC_R656 "w 4d 03 21", TC_R656 "w 4d 03 01"},
    {"tc90a58.line-count", TC_R656 "w 4d 00 3a; w 4d 08 41 a0", TC_R656 "w 4d 00 3a; w 4d 08 41 80"},
    {"tc90a58.line-count", "pin tc90a58 HDIN 15625; pin tc90a58 VDIN 50; w 4d 01 02 60", "pin tc90a58 HDIN 15625; pin tc90a58 VDIN 50; w 4d 00 40 02 60"},
    {"tc90a58.past-the-end", "w 4d 0c 40 40 51", "w 4d 0c 09 00 c1; w 4d 14 70"},
    {"tc90a58.past-the-end", "w 4d 14 70; w 4d 12 7f f0", "w 4d 14 70; w 4d 12 00 00"},
    {"tc90a58.extclk-running", "pin tc90a58 EXTCLK 27e6; w 4d 14 70", "pin tc90a58 EXTCLK 27e6; w 4d 14 80"},
    {"tc90a58.no-signal", "w 4d 01 08", "w 4d 01 0a"},
    {"tc90a58.no-signal", "pin tc90a58 HDIN 0; w 4d 14 70", "pin tc90a58 HDIN 15734; w 4d 14 70"},
    {"tc90a58.no-signal", "w 4d 1b 80", "w 4d 1b 06"},
    {"tc90a58.input-level", "pin tc90a58 AIN_Y 1.4; w 4d 14 70", "pin tc90a58 AIN_Y 1.3; w 4d 14 70"},
    {"tc90a58.hpll-range", "pin tc90a58 HDIN 15750; w 4d 14 20", "pin tc90a58 HDIN 15750; w 4d 14 40"},
    {"tc90a58.hpll-range", "pin tc90a58 HREF 858; w 4d 14 70; w 4d 01 10", "pin tc90a58 HREF 1716; w 4d 14 70; w 4d 01 10"},
    {"tc90a58.vgsta-polarity", "pin tc90a58 VDIN_POLARITY 0; w 4d 11 01", "pin tc90a58 VDIN_POLARITY 0; w 4d 11 01; w 4d 09 84"},
    {"tc90a58.vgsta-polarity", "pin tc90a58 VDIN_POLARITY 1; w 4d 11 01; w 4d 09 84", "pin tc90a58 VDIN_POLARITY 1; w 4d 09 80; w 4d 11 01"},
    {"tc90a58.source-format", "format tc90a58 rgb; w 4d 00 20", "format tc90a58 rgb; w 4d 00 24"},
    {"tc90a58.source-format", "format tc90a58 rgb;" TC_R656, "format tc90a58 rgb;" TC_R656 "w 4d 2a 02"},
    {"tc90a58.r601-standard", "w 4d 14 30; w 4d 00 38", "w 4d 14 70; w 4d 00 38"},
    {"tc90a58.r601-standard", "pin tc90a58 HDIN 15625; pin tc90a58 VDIN 50; w 4d 14 80; w 4d 00 38", "w 4d 14 80; w 4d 00 78"},
    {"tc90a58.r601-standard", TC_PAL_SYNCS TC_R656, TC_PAL_SYNCS "w 4d 14 70; w 4d 00 78"},
    {"tc90a58.hrtmg-mismatch", "w 4d 14 44", "w 4d 14 74"},
    {"tc90a58.fields-swapped", "w 4d 14 70; w 4d 12 40", "w 4d 14 70; w 4d 12 40 08"},
    {"tc90a58.clamp-pulse", "w 4d 0e c1", "w 4d 0e c1; w 4d 14 70"},
    {"tc90a58.clamp-pulse", "pin tc90a58 CLAMP 0; w 4d 14 70", "pin tc90a58 CLAMP 0; w 4d 14 70; w 4d 0e c1"},
    {"tc90a58.clamp-pulse", "pin tc90a58 CLAMP_POLARITY 0; w 4d 0c 09", "pin tc90a58 CLAMP_POLARITY 0; w 4d 0c 89"},
    {"tc90a58.clamp-pulse", "pin tc90a58 HDIN_POLARITY 1; w 4d 0e c1", "pin tc90a58 HDIN_POLARITY 1; w 4d 0e c1; w 4d 14 70"},
    {"tc90a58.vrtmg-range", "w 4d 00 02; w 4d 08 7f e0", "w 4d 00 02; w 4d 08 7f c0"},
    {"tc90a58.latch-stalled tc90a58.no-signal", "pin tc90a58 VDIN 0; w 4d 08 c1 00", "pin tc90a58 VDIN 60; w 4d 08 c1 00"},
};
// clang-format on

START_TEST(the_wrong_sequence_raises_its_finding_alone)
{
    play(cases[_i].wrong);
    ck_assert_msg(strcmp(finding_ids(), cases[_i].ids) == 0, "%s gave \"%s\", not %s",
                  cases[_i].wrong, finding_ids(), cases[_i].ids);

    /* The whole sentence fits its buffer. */
    const struct vi2c_finding *finding = vi2c_board_finding(board, 0);
    ck_assert_uint_lt(strlen(finding->message), sizeof finding->message - 1);
}
END_TEST

START_TEST(the_right_sequence_raises_none)
{
    play(cases[_i].right);
    ck_assert_msg(!*finding_ids(), "%s gave %s", cases[_i].right, finding_ids());
}
END_TEST

START_TEST(mending_clears_a_condition_and_leaves_an_event)
{
    play(cases[_i].wrong);

    ck_assert_ptr_nonnull(vi2c_board_finding(board, 0));

    struct vi2c_finding first = *vi2c_board_finding(board, 0);
    play(cases[_i].right);
    ck_assert_msg((strstr(finding_ids(), first.id) == NULL) == first.condition,
                  "%s: left with \"%s\"", first.id, finding_ids());
}
END_TEST

static void expect_case(const char *model, const char *field, const char *rule)
{
    char id[64];
    bool found = false;

    snprintf(id, sizeof id, "%s.%s%s%s", model, field, *field ? "-" : "", rule);
    for (char *at = strchr(id, '_'); at; at = strchr(at, '_'))
        *at = '-';
    for (size_t i = 0; i < LENGTH(cases); i++) {
        const char *first = *model ? cases[i].ids : strchr(cases[i].ids, '.');

        found |= strcspn(first, " ") == strlen(id) && strncasecmp(first, id, strlen(id)) == 0;
    }
    ck_assert_msg(found, "no case raises %s", id);
}

static bool prohibits_a_value(const struct field *field)
{
    unsigned width = field->parts[0].high - field->parts[0].low + 1U;

    for (unsigned value = 0; field->values[0] && value < 1U << width; value++) {
        if (!field->values[value])
            return true;
    }
    return field->max != 0;
}

START_TEST(every_rule_has_a_case)
{
    for (size_t i = 0; i < BUS_RULE_COUNT; i++)
        expect_case("bus", "", bus_rules[i].id);
    for (size_t i = 0; i < VIDEO_RULE_COUNT; i++)
        expect_case("", "", video_rules[i].id);
    for (size_t i = 0; i < COMMON_RULE_COUNT; i++) {
        if (i != RULE_PROHIBITED)
            expect_case("", "", common_rules[i].id);
    }
    for (const struct model *const *model = models; *model; model++) {
        for (size_t i = 0; i < (*model)->rules.count; i++)
            expect_case((*model)->name, "", (*model)->rules.rows[i].id);
        for (size_t i = 0; i < (*model)->fields.count; i++) {
            if (prohibits_a_value(&(*model)->fields.rows[i]))
                expect_case((*model)->name, (*model)->fields.rows[i].name, "prohibited");
        }
    }
}
END_TEST

void add_tests(TCase *tests)
{
    use_default_board(tests);
    add_table_test(tests, the_wrong_sequence_raises_its_finding_alone, cases);
    add_table_test(tests, the_right_sequence_raises_none, cases);
    add_table_test(tests, mending_clears_a_condition_and_leaves_an_event, cases);
    tcase_add_test(tests, every_rule_has_a_case);
}
