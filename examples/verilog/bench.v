// encoder_init.v against vi2c's ML86640, in Icarus Verilog. docs/guides/verilog.md runs it.
`timescale 1ns / 1ns

module bench;
    reg clock = 0, reset = 1;
    wire scl, sda, scl_low, sda_low, done, nacked, field;

    encoder_init init (
        .clock(clock), .reset(reset),
        .scl(scl), .sda(sda), .scl_low(scl_low), .sda_low(sda_low), .done(done), .nacked(nacked)
    );
    assign scl = scl_low ? 1'b0 : 1'bz;
    assign sda = sda_low ? 1'b0 : 1'bz;

    vi2c_bus bus (.scl(scl), .sda(sda));
    vi2c_drive #("ml86640", "RESET") reset_pin (.level(!reset));
    vi2c_probe #("ml86640", "FIELD") field_pin (.level(field));

    initial while (done !== 1) #50 clock = !clock;

    initial begin
        #1000 reset = 0;
        wait (done);
        if (nacked) $fatal(1, "the ML86640 did not answer");
        $display("NPSEL is %0d", $vi2c_get("ml86640", "NPSEL"));
        repeat (2) @(field) $display("FIELD is %b at %0d ns", field, $time);
        $finish;
    end
endmodule
