// An RV32I core with Zicsr, machine mode alone, and the timer interrupt. It takes a cycle for each
// instruction, and its memories answer within the cycle.

// What the core does at the coming edge.
typedef struct packed {
    logic [31:0] pc, encoding, next_pc;
    logic        is_interrupt, is_exception;
    logic [4:0]  cause;
    logic [4:0]  rd;  // 0 for none
    logic [31:0] rd_value;
} trace_t;

module core (
    input  logic        clk,
    input  logic        rst_n,
    input  int          bug,  // 0 for none; see BUG_*
    input  logic        timer_irq,
    output logic [31:0] pc,
    input  logic [31:0] insn,
    output logic        read,
    output logic        write,
    output logic [31:0] address,
    output logic [1:0]  size,  // log2 of the bytes, which are at the low end of the data
    output logic [31:0] write_data,
    input  logic [31:0] read_data,
    input  logic        bus_error,
    output trace_t      trace
);
    localparam int BUG_SRA = 1;  // shifts zeros in
    localparam int BUG_BLTU = 2;  // compares with signs
    localparam int BUG_SH = 3;  // stores one byte
    localparam int BUG_MIE = 4;  // mstatus.MIE masks nothing

    localparam logic [6:0] LUI = 7'h37, AUIPC = 7'h17, JAL = 7'h6f, JALR = 7'h67, BRANCH = 7'h63;
    localparam logic [6:0] LOAD = 7'h03, STORE = 7'h23, OP_IMM = 7'h13, OP = 7'h33;
    localparam logic [6:0] MISC_MEM = 7'h0f, SYSTEM = 7'h73;
    localparam logic [31:0] ECALL = 32'h00000073, EBREAK = 32'h00100073;
    localparam logic [31:0] MRET = 32'h30200073, WFI = 32'h10500073;

    logic [31:0] x[32];
    logic [31:0] mtvec, mscratch, mepc, mcause, mtval, mcycle;
    logic mie, mpie, mtie;

    wire [6:0] opcode = insn[6:0], funct7 = insn[31:25];
    wire [2:0] funct3 = insn[14:12];
    wire [4:0] rs1 = insn[19:15], rs2 = insn[24:20];
    wire [31:0] a = rs1 == 0 ? 0 : x[rs1], b = rs2 == 0 ? 0 : x[rs2];
    wire [31:0] imm_i = {{20{insn[31]}}, insn[31:20]};
    wire [31:0] imm_s = {imm_i[31:5], insn[11:7]};
    wire [31:0] imm_b = {imm_i[31:12], insn[7], insn[30:25], insn[11:8], 1'b0};
    wire [31:0] imm_j = {imm_i[31:20], insn[19:12], insn[20], insn[30:21], 1'b0};
    wire [31:0] imm_u = {insn[31:12], 12'b0};

    wire [31:0] operand = opcode == OP ? b : imm_i;
    wire [31:0] signed_shift = $signed(a) >>> operand[4:0];
    logic [31:0] alu;
    always_comb
        case (funct3)
            0: alu = opcode == OP && insn[30] ? a - operand : a + operand;
            1: alu = a << operand[4:0];
            2: alu = 32'($signed(a) < $signed(operand));
            3: alu = 32'(a < operand);
            4: alu = a ^ operand;
            5: alu = insn[30] && bug != BUG_SRA ? signed_shift : a >> operand[4:0];
            6: alu = a | operand;
            7: alu = a & operand;
        endcase

    wire less = funct3[1] && bug != BUG_BLTU ? a < b : $signed(a) < $signed(b);
    wire taken = (funct3[2] ? less : a == b) ^ funct3[0];

    logic [31:0] csr;
    logic csr_exists;
    always_comb begin
        csr_exists = 1;
        case (insn[31:20])
            12'h300: csr = {19'b0, 2'b11, 3'b0, mpie, 3'b0, mie, 3'b0};
            12'h304: csr = {24'b0, mtie, 7'b0};
            12'h305: csr = mtvec;
            12'h340: csr = mscratch;
            12'h341: csr = mepc;
            12'h342: csr = mcause;
            12'h343: csr = mtval;
            12'h344: csr = {24'b0, timer_irq, 7'b0};
            12'hb00: csr = mcycle;
            default: {csr_exists, csr} = 0;
        endcase
    end
    wire is_csr = opcode == SYSTEM && funct3[1:0] != 0;
    wire [31:0] csr_operand = funct3[2] ? 32'(rs1) : a;
    wire [31:0] csr_new = !funct3[1] ? csr_operand : funct3[0] ? csr & ~csr_operand : csr | csr_operand;

    logic legal;
    always_comb
        case (opcode)
            LUI, AUIPC, JAL: legal = 1;
            JALR, MISC_MEM: legal = funct3 == 0;
            BRANCH: legal = funct3[2:1] != 1;
            LOAD: legal = funct3 != 3 && funct3 < 6;
            STORE: legal = funct3 < 3;
            OP_IMM: legal = funct3[1:0] != 1 || funct7 == 0 || (funct7 == 32 && funct3 == 5);
            OP: legal = funct7 == 0 || (funct7 == 32 && (funct3 == 0 || funct3 == 5));
            SYSTEM: legal = is_csr ? csr_exists : insn inside {ECALL, EBREAK, MRET, WFI};
            default: legal = 0;
        endcase

    wire take_irq = timer_irq && mtie && (mie || bug == BUG_MIE);
    wire stores = opcode == STORE;
    wire accesses = legal && !take_irq && (opcode == LOAD || stores);
    wire misaligned = (address & ~(~0 << size)) != 0;
    assign address = a + (stores ? imm_s : imm_i);
    assign size = stores && funct3 == 1 && bug == BUG_SH ? 0 : funct3[1:0];
    assign read = accesses && !misaligned && !stores;
    assign write = accesses && !misaligned && stores;
    assign write_data = b;

    logic [31:0] loaded, result, target;
    logic writes_rd;
    always_comb begin
        case (funct3[1:0])
            0: loaded = {{24{read_data[7] && !funct3[2]}}, read_data[7:0]};
            1: loaded = {{16{read_data[15] && !funct3[2]}}, read_data[15:0]};
            default: loaded = read_data;
        endcase
        writes_rd = 1;
        case (opcode)
            LUI: result = imm_u;
            AUIPC: result = pc + imm_u;
            JAL, JALR: result = pc + 4;
            LOAD: result = loaded;
            OP, OP_IMM: result = alu;
            default: {writes_rd, result} = {is_csr, csr};
        endcase
        case (opcode)
            JAL: target = pc + imm_j;
            JALR: target = (a + imm_i) & ~1;
            BRANCH: target = pc + (taken ? imm_b : 4);
            default: target = insn == MRET ? mepc : pc + 4;
        endcase
    end

    logic trap;
    logic [4:0] cause;
    logic [31:0] tval;
    always_comb begin
        trap = 1;
        if (take_irq) {cause, tval} = {5'd7, 32'b0};
        else if (!legal) {cause, tval} = {5'd2, insn};
        else if (insn == ECALL) {cause, tval} = {5'd11, 32'b0};
        else if (insn == EBREAK) {cause, tval} = {5'd3, pc};
        else if (target[1]) {cause, tval} = {5'd0, target};
        else if (accesses && misaligned) {cause, tval} = {stores ? 5'd6 : 5'd4, address};
        else if (accesses && bus_error) {cause, tval} = {stores ? 5'd7 : 5'd5, address};
        else {trap, cause, tval} = 0;
    end

    wire [4:0] rd = writes_rd && !trap ? insn[11:7] : 0;
    wire [31:0] next_pc = trap ? mtvec : target;
    assign trace = {pc, insn, next_pc, take_irq, trap && !take_irq, cause, rd, result};

    always_ff @(posedge clk)
        if (!rst_n) begin
            pc <= 32'h80000000;
            {mie, mpie, mtie, mtvec, mscratch, mepc, mcause, mtval, mcycle} <= 0;
        end else begin
            pc <= next_pc;
            x[rd] <= result;
            mcycle <= mcycle + 1;
            if (trap) begin
                {mepc, mcause, mtval} <= {pc, take_irq, 26'b0, cause, tval};
                {mpie, mie} <= {mie, 1'b0};
            end else if (insn == MRET) begin
                {mpie, mie} <= {1'b1, mpie};
            end else if (is_csr && (!funct3[1] || rs1 != 0)) begin
                case (insn[31:20])
                    12'h300: {mpie, mie} <= {csr_new[7], csr_new[3]};
                    12'h304: mtie <= csr_new[7];
                    12'h305: mtvec <= csr_new & ~3;
                    12'h340: mscratch <= csr_new;
                    12'h341: mepc <= csr_new & ~3;
                    12'h342: mcause <= csr_new;
                    12'h343: mtval <= csr_new;
                    12'hb00: mcycle <= csr_new;
                    default: ;
                endcase
            end
        end
endmodule
