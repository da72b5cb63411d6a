// A one-shot timer's registers, apart from any bus.
//
//   0x0 COUNT    falls by one each cycle, down to zero
//   0x4 STATUS   bit 0 is set when COUNT reaches zero, and is the interrupt. Write 1 to clear it
//   0x8 SCRATCH
module timer (
    input  logic        clk,
    input  logic        rst_n,
    input  logic [11:2] word,
    input  logic [3:0]  strobes,  // none unless this cycle writes
    input  logic [31:0] write_data,
    output logic [31:0] read_data,
    output logic        absent,  // there is no such register
    output logic        irq,
    output logic        busy  // it needs its clock
);
    logic [31:0] count, scratch;

    wire [31:0] mask = {{8{strobes[3]}}, {8{strobes[2]}}, {8{strobes[1]}}, {8{strobes[0]}}};
    wire [31:0] merged = read_data & ~mask | write_data & mask;

    assign read_data = word == 0 ? count : word == 1 ? 32'(irq) : scratch;
    assign absent = word > 2;
    assign busy = count != 0;

    always_ff @(posedge clk)
        if (!rst_n) begin
            {count, scratch, irq} <= 0;
        end else begin
            count <= word == 0 && strobes != 0 ? merged : count - 32'(busy);
            irq <= count == 1 || (irq && !(word == 1 && strobes[0] && write_data[0]));
            if (word == 2) scratch <= merged;
        end
endmodule
