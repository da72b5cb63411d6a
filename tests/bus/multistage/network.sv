// The multistage network of docs/clusters.md as plain hardware: the reference for
// models/multistage.c. A port has one transfer under way, and says how long its outlet takes.

typedef struct packed {
    logic [5:0] route;  // the outlet, or on the way back the cluster
    logic [5:0] cluster;
    logic [2:0] core;
    logic [4:0] beats;
    logic [7:0] latency;
    logic last;
} packet;

// It takes a packet if it has room, or is giving one up.
module fifo #(parameter DEPTH = 1) (
    input clock,
    input in_valid, output in_ready, input packet in,
    output out_valid, input out_ready, output packet out
);
    packet slots[DEPTH];
    int first = 0, next = 0, count = 0;
    wire push = in_valid && in_ready, pop = out_valid && out_ready;
    assign in_ready = count < DEPTH || out_ready;
    assign out_valid = count > 0;
    assign out = slots[first];

    always_ff @(posedge clock) begin
        if (push) begin
            slots[next] <= in;
            next <= next == DEPTH - 1 ? 0 : next + 1;
        end
        if (pop) first <= first == DEPTH - 1 ? 0 : first + 1;
        count <= count + int'(push) - int'(pop);
    end
endmodule

module arbiter #(parameter CONTIGUOUS = 0) (
    input clock,
    input valid0, output ready0, input packet in0,
    input valid1, output ready1, input packet in1,
    output valid, input ready, output packet out
);
    logic preferred = 0, locked = 0;
    wire chosen = locked ? preferred : valid1 && (!valid0 || preferred);
    assign valid = chosen ? valid1 : valid0;
    assign out = chosen ? in1 : in0;
    assign ready0 = ready && valid && !chosen;
    assign ready1 = ready && valid && chosen;

    always_ff @(posedge clock)
        if (valid && ready) begin
            locked <= CONTIGUOUS != 0 && !out.last;
            preferred <= CONTIGUOUS != 0 && !out.last ? chosen : !preferred;
        end
endmodule

// Eight ports, seven arbiters and one register. Node n is fed by nodes 2n and 2n + 1.
module tree #(parameter CONTIGUOUS = 0) (
    input clock,
    input in_valid[8], output in_ready[8], input packet in[8],
    output out_valid, input out_ready, output packet out
);
    for (genvar n = 1; n < 16; n++) begin : node
        wire valid, ready;
        packet data;
        if (n >= 8) begin : leaf
            assign valid = in_valid[n - 8], data = in[n - 8], in_ready[n - 8] = ready;
        end else begin : inner
            arbiter #(CONTIGUOUS) choice(clock, node[2 * n].valid, node[2 * n].ready, node[2 * n].data,
                node[2 * n + 1].valid, node[2 * n + 1].ready, node[2 * n + 1].data, valid, ready, data);
        end
    end
    fifo register(clock, node[1].valid, node[1].ready, node[1].data, out_valid, out_ready, out);
endmodule

// Outward, each stage is a perfect shuffle and a column of switches, which go by the route's bits
// from the highest. The way back is its mirror image.
module omega #(parameter STAGES = 1, REGISTERED = 1, DEPTH = 2, CONTIGUOUS = 0, BACK = 0,
               localparam WIRES = 1 << STAGES) (
    input clock,
    input in_valid[WIRES], output in_ready[WIRES], input packet in[WIRES],
    output out_valid[WIRES], input out_ready[WIRES], output packet out[WIRES]
);
    for (genvar s = 0; s <= STAGES; s++) begin : column
        for (genvar w = 0; w < WIRES; w++) begin : link
            wire valid, ready;
            packet data;
        end
    end
    for (genvar w = 0; w < WIRES; w++) begin : ends
        assign column[0].link[w].valid = in_valid[w], column[0].link[w].data = in[w];
        assign in_ready[w] = column[0].link[w].ready;
        assign out_valid[w] = column[STAGES].link[w].valid, out[w] = column[STAGES].link[w].data;
        assign column[STAGES].link[w].ready = out_ready[w];
    end

    for (genvar s = 0; s < STAGES; s++) begin : stage
        localparam PLACE = BACK != 0 ? STAGES - 1 - s : s, BIT = STAGES - 1 - PLACE;
        localparam HAS_FIFO = (REGISTERED >> PLACE) % 2 == 1;
        for (genvar i = 0; i < WIRES / 2; i++) begin : switch2x2
            localparam A = BACK != 0 ? 2 * i : i, B = BACK != 0 ? 2 * i + 1 : i + WIRES / 2;
            for (genvar o = 0; o < 2; o++) begin : side
                localparam TO = BACK != 0 ? i + o * WIRES / 2 : 2 * i + o;
                wire valid, ready, ready_a, ready_b;
                packet data;
                arbiter #(CONTIGUOUS) choice(clock,
                    column[s].link[A].valid && column[s].link[A].data.route[BIT] == o, ready_a,
                    column[s].link[A].data,
                    column[s].link[B].valid && column[s].link[B].data.route[BIT] == o, ready_b,
                    column[s].link[B].data, valid, ready, data);
                if (HAS_FIFO || s == STAGES - 1) begin : registered
                    fifo #(HAS_FIFO ? DEPTH : 1) queue(clock, valid, ready, data,
                        column[s + 1].link[TO].valid, column[s + 1].link[TO].ready,
                        column[s + 1].link[TO].data);
                end else begin : combinatorial
                    assign column[s + 1].link[TO].valid = valid, column[s + 1].link[TO].data = data;
                    assign ready = column[s + 1].link[TO].ready;
                end
            end
            assign column[s].link[A].ready = side[0].ready_a || side[1].ready_a;
            assign column[s].link[B].ready = side[0].ready_b || side[1].ready_b;
        end
    end
endmodule

module bank (
    input clock,
    input ar_valid, output ar_ready, input packet ar,
    input aw_valid, output aw_ready, input packet aw,
    input w_valid, input packet w,
    output r_valid, input r_ready, output packet r,
    output b_valid, input b_ready, output packet b
);
    logic written[512];  // by port, whether all the data of its write is here
    logic busy = 0, writing = 0, prefers_write = 0;
    packet served, answer;
    wire can_write = aw_valid && written[{aw.cluster, aw.core}];
    assign aw_ready = !busy && can_write && (!ar_valid || prefers_write);
    assign ar_ready = !busy && ar_valid && !aw_ready;

    wire due = busy && served.latency == 0;
    wire r_room, b_room;
    always_comb begin
        answer = served;
        answer.route = served.cluster;
        answer.last = writing || served.beats == 1;
    end
    fifo r_register(clock, due && !writing, r_room, answer, r_valid, r_ready, r);
    fifo b_register(clock, due && writing, b_room, answer, b_valid, b_ready, b);

    initial written = '{default: 0};
    always_ff @(posedge clock) begin
        if (w_valid && w.last) written[{w.cluster, w.core}] <= 1;
        if (aw_ready) written[{aw.cluster, aw.core}] <= 0;
        if (aw_ready || ar_ready) begin
            busy <= 1;
            writing <= aw_ready;
            served <= aw_ready ? aw : ar;
            prefers_write <= !prefers_write;
        end else if (busy && !due) begin
            served.latency <= served.latency - 1;
        end else if (due && (writing ? b_room : r_room)) begin
            served.beats <= served.beats - 1;
            busy <= !answer.last;
        end
    end
endmodule

// A port takes a transfer at an edge where `start` is high, and offers it in the cycle that follows.
// `finished` is high after the edge that ends the cycle in which the last of its answer was taken.
module network #(parameter CLUSTERS = 8, CORES = 8, OUTLETS = 4, STAGES = 3, REGISTERED = 7,
                 DEPTH = 2, CONTIGUOUS = 0, localparam PORTS = CLUSTERS * CORES) (
    input clock,
    input start[PORTS], input write[PORTS], input [5:0] outlet[PORTS], input [4:0] beats[PORTS],
    input [7:0] latency[PORTS],
    output logic finished[PORTS]
);
    localparam WIRES = 1 << STAGES, AR = 0, AW = 1, W = 2, R = 3, B = 4;

    for (genvar c = AR; c <= B; c++) begin : channel
        wire in_valid[WIRES], in_ready[WIRES], out_valid[WIRES], out_ready[WIRES];
        packet in[WIRES], out[WIRES];
        omega #(STAGES, REGISTERED, DEPTH, CONTIGUOUS, int'(c >= R)) switches(.*);
    end

    for (genvar i = 0; i < WIRES; i++) begin : wires
        assign channel[W].out_ready[i] = 1, channel[R].out_ready[i] = 1, channel[B].out_ready[i] = 1;
        if (i < OUTLETS) begin : used
            bank memory(clock, channel[AR].out_valid[i], channel[AR].out_ready[i], channel[AR].out[i],
                channel[AW].out_valid[i], channel[AW].out_ready[i], channel[AW].out[i],
                channel[W].out_valid[i], channel[W].out[i],
                channel[R].in_valid[i], channel[R].in_ready[i], channel[R].in[i],
                channel[B].in_valid[i], channel[B].in_ready[i], channel[B].in[i]);
        end else begin : unused
            assign channel[AR].out_ready[i] = 0, channel[AW].out_ready[i] = 0;
            assign channel[R].in_valid[i] = 0, channel[R].in[i] = 0;
            assign channel[B].in_valid[i] = 0, channel[B].in[i] = 0;
        end
        for (genvar c = AR; c <= W && i >= CLUSTERS; c++) begin : no_cluster
            assign channel[c].in_valid[i] = 0, channel[c].in[i] = 0;
        end
    end

    for (genvar i = 0; i < CLUSTERS; i++) begin : cluster
        for (genvar c = AR; c <= W; c++) begin : way
            wire valid[8], ready[8];
            packet data[8];
            tree #(CONTIGUOUS) arbiters(clock, valid, ready, data, channel[c].in_valid[i],
                channel[c].in_ready[i], channel[c].in[i]);
            for (genvar k = CORES; k < 8; k++) begin : no_core
                assign valid[k] = 0, data[k] = 0;
            end
        end
        for (genvar k = 0; k < CORES; k++) begin : port
            localparam P = i * CORES + k;
            logic reading = 0, addressing = 0;
            logic [4:0] beats_left = 0;
            packet request;
            assign way[AR].valid[k] = reading, way[AR].data[k] = request;
            assign way[AW].valid[k] = addressing, way[AW].data[k] = request;
            assign way[W].valid[k] = beats_left != 0;
            assign way[W].data[k] = {request[$bits(packet) - 1:1], beats_left == 1};

            always_ff @(posedge clock) begin
                if (way[AR].ready[k]) reading <= 0;
                if (way[AW].ready[k]) {addressing, beats_left} <= {1'b0, request.beats};
                if (way[W].ready[k]) beats_left <= beats_left - 1;
                if (start[P]) begin
                    {reading, addressing} <= {!write[P], write[P]};
                    request <= {outlet[P], 6'(i), 3'(k), beats[P], latency[P], 1'b1};
                end
                finished[P] <= channel[B].out_valid[i] && channel[B].out[i].core == k ||
                    channel[R].out_valid[i] && channel[R].out[i].core == k && channel[R].out[i].last;
            end
        end
    end
endmodule
