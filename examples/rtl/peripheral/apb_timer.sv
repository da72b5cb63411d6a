// The timer on APB4, with one wait state.
module apb_timer (
    input  logic        PCLK,
    input  logic        PRESETn,
    input  logic        PSEL,
    input  logic        PENABLE,
    input  logic        PWRITE,
    input  logic [11:0] PADDR,
    input  logic [31:0] PWDATA,
    input  logic [3:0]  PSTRB,
    output logic [31:0] PRDATA,
    output logic        PREADY,
    output logic        PSLVERR,
    output logic        irq,
    output logic        busy
);
    always_ff @(posedge PCLK) PREADY <= PSEL && PENABLE && !PREADY;

    timer timer (
        .clk(PCLK),
        .rst_n(PRESETn),
        .word(PADDR[11:2]),
        .strobes(PREADY && PWRITE ? PSTRB : 0),
        .write_data(PWDATA),
        .read_data(PRDATA),
        .absent(PSLVERR),
        .irq,
        .busy
    );
endmodule
