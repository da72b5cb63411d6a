// Runs +elf=FILE on the core, with tactus checking every step. +bug=N breaks the core.
module bench (
    input  logic clk,
    output logic passed
);
    import tactus_lockstep_pkg::*;

    localparam logic [31:0] RAM = 32'h80000000, RAM_SIZE = 32'h10000;
    // Devices, of which tactus knows nothing. Any other address is a bus error.
    localparam logic [31:0] FINISH = 32'h10000000;  // a write ends the run; 0 is success
    localparam logic [31:0] NOISE = 32'h10000004;  // reads a shift register
    localparam logic [31:0] ALARM = 32'h10000008;  // interrupts this many cycles after a write

    logic rst_n = 0, read, write;
    logic [1:0] size;
    logic [31:0] pc, address, write_data, noise = 1, alarm = '1;
    logic [31:0] ram[RAM_SIZE/4];
    trace_t trace;
    int bug = 0, steps = 0, interrupts = 0, exceptions = 0;
    chandle model;

    wire in_ram = address - RAM < RAM_SIZE;
    wire bus_error = !in_ram && !(address inside {FINISH, NOISE, ALARM});
    wire [4:0] shift = {address[1:0], 3'b0};
    wire [31:0] word = ram[address[15:2]], lanes = ~(~0 << (8 << size)) << shift;
    wire [31:0] read_data = in_ram ? word >> shift : noise;

    core core (.*, .insn(ram[pc[15:2]]), .timer_irq(alarm == 0));

    initial begin
        string elf;
        if (!$value$plusargs("elf=%s", elf)) $fatal(1, "give +elf=FILE");
        void'($value$plusargs("bug=%d", bug));
        model = tactus_lockstep_create("rv32i_zicsr", "user_mode=false misaligned=trap");
        tactus_lockstep_add_memory(model, 64'(RAM), 64'(RAM_SIZE));
        tactus_lockstep_load_elf(model, elf);
        for (int i = 0; i < RAM_SIZE / 4; i++)
            ram[i] = 32'(tactus_lockstep_read_memory(model, 64'(RAM) + 4 * i, 4));
    end

    function automatic void report(tactus_lockstep_field field, logic [31:0] value);
        tactus_lockstep_report(model, field, 64'(value));
    endfunction

    // Says what the core is doing, and has tactus do the same.
    function automatic bit agrees();
        report(TACTUS_LOCKSTEP_PC, trace.pc);
        report(TACTUS_LOCKSTEP_NEXT_PC, trace.next_pc);
        if (trace.is_interrupt) return tactus_lockstep_interrupt(model, 32'(trace.cause)) != 0;
        report(TACTUS_LOCKSTEP_ENCODING, trace.encoding);
        report(TACTUS_LOCKSTEP_TRAP, trace.is_exception ? TACTUS_LOCKSTEP_EXCEPTION : TACTUS_LOCKSTEP_NO_TRAP);
        report(TACTUS_LOCKSTEP_CAUSE, 32'(trace.cause));
        report(TACTUS_LOCKSTEP_REGISTER, 32'(trace.rd));
        report(TACTUS_LOCKSTEP_REGISTER_VALUE, trace.rd_value);
        report(TACTUS_LOCKSTEP_ADDRESS, address);
        report(TACTUS_LOCKSTEP_READ_SIZE, read && !bus_error ? 1 << size : 0);
        report(TACTUS_LOCKSTEP_READ_DATA, read_data);
        report(TACTUS_LOCKSTEP_WRITE_SIZE, write && !bus_error ? 1 << size : 0);
        report(TACTUS_LOCKSTEP_WRITE_DATA, write_data);
        return tactus_lockstep_step(model) != 0;
    endfunction

    always @(posedge clk) begin
        rst_n <= 1;
        noise <= noise >> 1 ^ (noise[0] ? 32'hedb88320 : 0);
        alarm <= write && address == ALARM ? write_data : alarm - 32'(alarm != 0);
        if (rst_n && write && in_ram) ram[address[15:2]] <= word & ~lanes | write_data << shift & lanes;
    end

    always @(posedge clk)
        if (rst_n) begin
            if (!agrees()) begin
                $display("%s", tactus_lockstep_message(model));
                $finish;
            end else if (write && address == FINISH) begin
                $display("%0d steps agree, with %0d interrupts and %0d exceptions; status %0d", steps + 1,
                         interrupts, exceptions, write_data);
                passed <= write_data == 0;
                $finish;
            end
            steps <= steps + 1;
            case (32'(tactus_lockstep_get(model, TACTUS_LOCKSTEP_TRAP)))
                TACTUS_LOCKSTEP_INTERRUPT: interrupts <= interrupts + 1;
                TACTUS_LOCKSTEP_EXCEPTION: exceptions <= exceptions + 1;
                default: ;
            endcase
        end

    final tactus_lockstep_destroy(model);
endmodule
