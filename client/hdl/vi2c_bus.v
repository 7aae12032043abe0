// vi2c's chips in an Icarus Verilog bench. Run it with `vvp -M PREFIX/lib/vi2c -m vi2c`.
// docs/guides/verilog.md is the manual. Nothing here has a delay, so any timescale will do.

// The board's end of the bus, with its pull-ups. A bench has one.
module vi2c_bus (
    inout scl,
    inout sda
);
    reg scl_held = 0, sda_held = 0;

    pullup (scl);
    pullup (sda);
    assign scl = scl_held ? 1'b0 : 1'bz;
    assign sda = sda_held ? 1'b0 : 1'bz;

    initial $vi2c_join_bus(scl, scl_held, sda, sda_held);
endmodule

// Drives a chip's pin. With x or z, the pin has the value that the board gives it.
module vi2c_drive #(
    parameter CHIP = "",
    parameter PIN  = ""
) (
    input level
);
    initial $vi2c_join_drive(CHIP, PIN, level);
endmodule

// Follows a chip's pin. An output that is off gives z.
module vi2c_probe #(
    parameter CHIP = "",
    parameter PIN  = ""
) (
    output reg level
);
    initial $vi2c_join_probe(CHIP, PIN, level);
endmodule
