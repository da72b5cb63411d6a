// The timer on AXI4-Lite. It takes a write's address and data together, and before any read.
module axi_timer (
    input  logic        ACLK,
    input  logic        ARESETn,
    input  logic        AWVALID,
    output logic        AWREADY,
    input  logic [11:0] AWADDR,
    input  logic        WVALID,
    output logic        WREADY,
    input  logic [31:0] WDATA,
    input  logic [3:0]  WSTRB,
    output logic        BVALID,
    input  logic        BREADY,
    output logic [1:0]  BRESP,
    input  logic        ARVALID,
    output logic        ARREADY,
    input  logic [11:0] ARADDR,
    output logic        RVALID,
    input  logic        RREADY,
    output logic [31:0] RDATA,
    output logic [1:0]  RRESP,
    output logic        irq,
    output logic        busy
);
    localparam logic [1:0] OKAY = 0, SLVERR = 2;

    logic [31:0] read_data;
    logic absent;

    assign WREADY = AWREADY;

    always_ff @(posedge ACLK)
        if (!ARESETn) begin
            {AWREADY, BVALID, ARREADY, RVALID} <= 0;
        end else begin
            AWREADY <= AWVALID && WVALID && !AWREADY && !BVALID;
            ARREADY <= ARVALID && !ARREADY && !RVALID && !(AWVALID && WVALID);
            if (AWREADY) {BVALID, BRESP} <= {1'b1, absent ? SLVERR : OKAY};
            else if (BREADY) BVALID <= 0;
            if (ARREADY) {RVALID, RRESP, RDATA} <= {1'b1, absent ? SLVERR : OKAY, read_data};
            else if (RREADY) RVALID <= 0;
        end

    timer timer (
        .clk(ACLK),
        .rst_n(ARESETn),
        .word(AWREADY ? AWADDR[11:2] : ARADDR[11:2]),
        .strobes(AWREADY ? WSTRB : 0),
        .write_data(WDATA),
        .read_data,
        .absent,
        .irq,
        .busy
    );
endmodule
