// A master for benches. It keeps to UM10204's standard mode until a bench changes a setting.
`timescale 1ns / 1ps

module master (
    inout scl,
    inout sda
);
    real t_low = 4700, t_high = 5300, t_hd_sta = 4000, t_su_sta = 4700, t_su_dat = 250;
    real t_su_sto = 4700;  // for the LC74950BG
    real t_buf = 4700;
    reg scl_idle = 1'bz, sda_idle = 1'bz;  // 1 for a pad that pushes
    reg waits = 1;  // for a stretch

    reg scl_out = 1, sda_out = 1, acked;
    reg [7:0] data;

    assign scl = scl_out ? scl_idle : 1'b0;
    assign sda = sda_out ? sda_idle : 1'b0;

    task low_half(input level);
        begin
            scl_out = 0;
            #(t_low - t_su_dat) sda_out = level;
            #(t_su_dat) scl_out = 1;
            if (waits) wait (scl === 1);
        end
    endtask

    task shift(input [8:0] bits);
        repeat (9) begin
            low_half(bits[8]);
            #(t_high) bits = {bits[7:0], sda};
            {data, acked} = {bits[8:1], bits[0] === 0};
        end
    endtask

    task start(input [7:0] address);
        begin
            sda_out = 0;
            #(t_hd_sta) shift({address, 1'b1});
        end
    endtask

    task stop;
        begin
            low_half(0);
            #(t_su_sto) sda_out = 1;
            #(t_buf);
        end
    endtask

    task write(input [7:0] address, input [7:0] subaddress, input [7:0] value);
        begin
            start(address);
            shift({subaddress, 1'b1});
            shift({value, 1'b1});
            stop;
        end
    endtask

    task read(input [7:0] address, input [7:0] subaddress, input ack);
        begin
            start(address);
            shift({subaddress, 1'b1});
            low_half(1);
            #(t_su_sta) start(address | 1);
            shift({8'hff, !ack});
            stop;
            $display("%h", data);
        end
    endtask
endmodule
