// An I2C master that plays a ROM of register writes once, after reset, at up to 100 kHz.
// It waits while a chip stretches the clock. At a NACK it sends STOP, and gives up.
`timescale 1ns / 1ns

module init_master #(
    parameter CLOCK_HZ = 10_000_000
) (
    input clock,
    input reset,

    output reg [7:0] rom_index,
    input [23:0] rom_word,  // an address in 8-bit form, a subaddress and a value; 0 at the end

    input scl,
    input sda,
    output reg scl_low,
    output reg sda_low,

    output reg done,
    output reg nacked  // by the word at rom_index
);
    localparam integer QUARTER = (CLOCK_HZ + 399_999) / 400_000;  // of a bit, in clocks

    // A write takes 29 slots: START, three bytes with their ACKs, and STOP.
    localparam [4:0] START = 0, STOP = 28;

    reg [15:0] count;
    reg [1:0] quarter;
    reg [4:0] slot;
    reg [27:0] bits;
    reg [1:0] scl_seen, sda_seen;  // the wires are not synchronous to the clock

    wire stretched = !scl_low && !scl_seen[1];
    wire is_ack = slot == 9 || slot == 18 || slot == 27;

    always @(posedge clock) begin
        scl_seen <= {scl_seen[0], scl};
        sda_seen <= {sda_seen[0], sda};
        count <= count + 1;

        if (reset) begin
            {rom_index, scl_low, sda_low, done, nacked, count, quarter, slot} <= 0;
        end else if (done || stretched) begin
            count <= 0;
        end else if (count == QUARTER[15:0] - 1) begin
            count <= 0;
            quarter <= quarter + 1;
            if (slot == START) start_quarter;
            else bit_quarter;
        end
    end

    // SDA's rise here is the STOP of the write before.
    task start_quarter;
        case (quarter)
            0: sda_low <= 0;
            1: bits <= {rom_word[23:16], 1'b1, rom_word[15:8], 1'b1, rom_word[7:0], 1'b1, 1'b0};
            2: {done, sda_low} <= nacked || rom_word == 0 ? 2'b10 : 2'b01;
            3: slot <= 1;
        endcase
    endtask

    task bit_quarter;
        case (quarter)
            0: scl_low <= 1;
            1: {sda_low, bits} <= {!bits[27] || nacked, bits << 1};
            2: scl_low <= 0;
            3: begin
                if (is_ack && sda_seen[1]) {nacked, slot} <= {1'b1, STOP};
                else slot <= slot == STOP ? START : slot + 1;
                if (slot == STOP && !nacked) rom_index <= rom_index + 1;
            end
        endcase
    endtask
endmodule
