// The design under test: it sets an ML86640 to send 75 % colour bars in PAL.
`timescale 1ns / 1ns

module encoder_init (
    input clock,  // 10 MHz
    input reset,
    input scl,
    input sda,
    output scl_low,
    output sda_low,
    output done,
    output nacked
);
    wire [7:0] rom_index;
    reg [23:0] rom_word;

    always @* begin
        case (rom_index)
            0: rom_word = 24'h88_01_0f;  // NPSEL, and the input stays progressive RGB
            1: rom_word = 24'h88_02_80;  // FLDEN
            2: rom_word = 24'h88_03_82;  // CBON, and OUTLEV for 75 %
            default: rom_word = 0;
        endcase
    end

    init_master master (
        .clock(clock), .reset(reset), .rom_index(rom_index), .rom_word(rom_word),
        .scl(scl), .sda(sda), .scl_low(scl_low), .sda_low(sda_low), .done(done), .nacked(nacked)
    );
endmodule
