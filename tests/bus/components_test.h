/* Processors and devices as modules of someone's sc_main, with no script. */
namespace
{

struct Board {
    tactus::Processor<64> cpu;
    tactus::Router<64> bus{ "bus" };
    tactus::Device<> finisher{ "finisher", "finisher" };
    SimpleMemory<64> memory{ "memory" };

    explicit Board(const program &p, const tactus::Parameters &parameters = rv32)
        : cpu("cpu", "riscv", parameters)
    {
        cpu.socket.bind(bus.socket);
        bus.map(FINISHER, finisher);
        bus.map(RAM, 0x10000, memory.socket);
        cpu.load(write_elf(p));
    }

    int exit_code()
    {
        const tactus::Machine &machine = cpu.machine();
        if (machine.stop_reason() != tactus::StopReason::exit)
            fail_msg("stopped for reason %d: %s", static_cast<int>(machine.stop_reason()),
                     machine.stop_cause().c_str());
        return machine.exit_code();
    }
};

/* It must be first, while nothing of tactus has yet looked at the resolution. */
inline void the_resolution_can_be_set_after_modules_are_made(void **)
{
    program p = {};
    load(&p, WORD, A0, RAM + DATA); /* zeroed by the loader */
    addi(&p, A0, A0, 42);
    exit_with(&p, A0);
    Context context(false);
    Board board(p);
    tactus::Platform platform("platform", "mcu", { { "elf", "guest.elf" } });
    sc_set_time_resolution(tick_fs, SC_FS);
    auto *handler = sc_report_handler::get_handler();
    sc_start();
    assert_int_equal(board.exit_code(), 42);
    assert_int_equal(platform.exit_code(), 42);
    assert_int_equal(board.cpu.statistics().at("instructions"), 3 + 1 + 7);
    assert_int_equal(board.finisher.statistics().at("writes"), 1);
    assert_true(sc_report_handler::get_handler() == handler);
    assert_true(tlm::tlm_global_quantum::instance().get() == SC_ZERO_TIME);
}

inline void a_time_that_the_resolution_cannot_express_is_refused(void **)
{
    auto run = [] {
        tactus::Device<> ram("ram", "ram", { { "size", 1 }, { "latency", "2.5ns" } });
        sc_start();
    };
    if (tick_fs >= 1e6) {
        assert_refused(run, "ram: ram's 'latency' is 2.5ns, which a time resolution of 1");
    } else {
        Context context;
        run();
    }
}

/* At 3 GHz, whose period no resolution can express. */
inline void a_timer_interrupts_at_its_cycle(void **)
{
    for (uint32_t idle : { NOP, WFI }) {
        program p = {};
        poke(&p, WORD, CLINT + 0x4000, 70); /* of 100 ns */
        poke(&p, WORD, CLINT + 0x4004, 0);
        enable_interrupt(&p, 7);
        emit(&p, idle);
        jump(&p, here(&p) - 4);
        pad_to(&p, HANDLER);
        read_csr(&p, A0, MCYCLE);
        read_csr(&p, A1, TIME);
        store(&p, WORD, A1, RAM + DATA);
        exit_with(&p, A0);
        Context context;
        Board board(p, rv32 + tactus::Parameters{ { "clock", "3GHz" } });
        tactus::Device<> clint("clint", "clint", { { "harts", 1 } });
        board.bus.map(CLINT, clint);
        clint.connect(0, board.cpu);
        sc_start();
        assert_in_range(board.exit_code(), 21000, 21001);
        assert_int_equal(board.memory.word(DATA), 70);
    }
}

inline void a_foreign_interrupt_waits_for_the_global_quantum_or_else_for_100_us(void **)
{
    for (unsigned quantum_us : { 0, 7 }) {
        program p = {};
        enable_interrupt(&p, 11);
        emit(&p, SPIN);
        pad_to(&p, HANDLER);
        read_csr(&p, A0, MCYCLE);
        exit_with(&p, A0);
        Context context;
        tlm::tlm_global_quantum::instance().set(sc_time(quantum_us, SC_US));
        Board board(p, rv32 + tactus::Parameters{ { "clock", "100MHz" } });
        sc_signal<bool> line;
        sc_clock clock("clock", 2, SC_US);
        board.cpu.irq[11].bind(line);
        Thread thread("thread", [&] {
            wait(2, SC_US);
            line = true;
            wait(board.cpu.machine().stopped());
            sc_pause();
        });
        sc_start();
        assert_true(tlm::tlm_global_quantum::instance().get() == sc_time(quantum_us, SC_US));
        tlm::tlm_global_quantum::instance().set(SC_ZERO_TIME);
        int due = quantum_us ? 700 : 10000;
        assert_in_range(board.exit_code(), due, due + 1);
    }
}

inline void output_has_appeared_whenever_sc_start_returns(void **)
{
    program p = {};
    poke(&p, BYTE, UART, 'h');
    poke(&p, BYTE, UART, 'i');
    emit(&p, SPIN);
    Context context;
    Board board(p);
    tactus::Device<> uart("uart", "ns16550", { { "backend", "file" }, { "output", "out.txt" } });
    board.bus.map(UART, uart);
    sc_start(1, SC_US);
    assert_string_equal(contents_of("out.txt").c_str(), "hi");
}

inline void devices_serve_a_foreign_processor(void **)
{
    scratch_write_text("in.txt", "x");
    Context context;
    tactus::Router<> bus("bus");
    tactus::Device<> plic("plic", "plic", { { "harts", 1 } });
    tactus::Device<> uart(
        "uart", "ns16550",
        { { "backend", "file" }, { "input", "in.txt" }, { "output", "out.txt" } });
    SimpleMaster<32> master("master");
    sc_signal<bool> request, external;
    master.socket.bind(bus.socket);
    bus.map(PLIC, plic);
    bus.map(UART, uart);
    uart.output().bind(request);
    plic.irq[10].bind(request);
    plic.hart_output(0, 11).bind(external);
    uint32_t claimed = 0;
    Thread thread("thread", [&] {
        access(master.socket, true, PLIC + 4 * 10, 1);
        access(master.socket, true, PLIC + 0x2000, 1 << 10);
        access(master.socket, true, UART + 1, 1, 1);
        if (!external)
            wait(external.posedge_event());
        claimed = access(master.socket, false, PLIC + 0x200004);
        access(master.socket, true, UART, access(master.socket, false, UART, 0, 1) + 1, 1);
    });
    sc_start();
    assert_int_equal(claimed, 10);
    assert_string_equal(contents_of("out.txt").c_str(), "y");
}

/* One request on a split queue, with the registers of the virtio specification's section 4.2.2. */
inline void a_device_reaches_foreign_memory_by_its_initiator_socket(void **)
{
    enum { DESCRIPTORS = 0x100, AVAILABLE = 0x200, USED = 0x300, BUFFER = 0x400 };
    Context context;
    tactus::Device<> entropy("entropy", "virtio_entropy");
    PhasedMemory<64> memory("memory");
    SimpleMaster<32> master("master");
    sc_signal<bool> request;
    master.socket.bind(entropy.socket);
    auto &dma = entropy.initiator_socket<64>();
    dma.transport = tactus::Transport::non_blocking;
    dma.bind(memory.socket);
    entropy.output().bind(request);
    const uint32_t descriptor[] = { BUFFER, 0, 16, 2 }, available[] = { 1 << 16, 0 };
    std::fill(memory.bytes.begin(), memory.bytes.end(), 0);
    memcpy(&memory.bytes[DESCRIPTORS], descriptor, sizeof descriptor);
    memcpy(&memory.bytes[AVAILABLE], available, sizeof available);
    Thread thread("thread", [&] {
        const uint32_t writes[][2] = { { 0x70, 3 },         { 0x24, 1 },    { 0x20, 1 },
                                       { 0x70, 11 },        { 0x38, 4 },    { 0x80, DESCRIPTORS },
                                       { 0x90, AVAILABLE }, { 0xa0, USED }, { 0x44, 1 },
                                       { 0x70, 15 },        { 0x50, 0 } };
        for (auto [offset, value] : writes)
            access(master.socket, true, offset, value);
    });
    sc_start();
    assert_true(request.read());
    assert_int_equal(memory.word(USED) >> 16, 1);
    assert_int_equal(memory.word(USED + 8), 16);
    assert_true(memory.word(BUFFER + 12) != 0 && memory.word(BUFFER + 16) == 0);
}

inline void a_processor_runs_from_memory_that_has_only_nb_transport(void **)
{
    program p = {};
    poke(&p, WORD, RAM + DATA, 0x1234);
    emit(&p, WFI);
    Context context;
    tactus::Processor<64> cpu("cpu", "riscv", rv32 + tactus::Parameters{ { "entry", RAM } });
    PhasedMemory<64> memory("memory");
    memory.base = RAM;
    cpu.socket.transport = tactus::Transport::non_blocking;
    cpu.socket.bind(memory.socket);
    cpu.load(RAM, p.words, here(&p));
    sc_start();
    assert_int_equal(memory.word(DATA), 0x1234);
    const tactus::Machine &machine = cpu.machine();
    assert_true(machine.stop_reason() == tactus::StopReason::asleep);
    assert_contains(machine.stop_cause().c_str(), "0x800000");
}

inline void a_miss_is_a_line_sized_transaction_that_the_memory_times(void **)
{
    uint64_t cycles[2];
    for (unsigned latency_ns : { 0, 100 }) {
        program p = {};
        load(&p, WORD, A0, RAM + DATA);
        load(&p, WORD, A0, RAM + DATA + 4);
        exit_with(&p, A0);
        Context context;
        Board board(p, { { "isa", "rv32i" },
                         { "engine", "interp" },
                         { "icache.size", "1KiB" },
                         { "dcache.size", "1KiB" },
                         { "dcache.line", 32 } });
        board.cpu.add_memory(RAM, 0x10000);
        board.memory.latency = sc_time(latency_ns, SC_NS);
        sc_start();
        assert_int_equal(board.exit_code(), 0);
        assert_true(board.memory.reads == decltype(Storage::reads)({ { 0, 64 }, { DATA, 32 } }));
        cycles[latency_ns != 0] = board.cpu.statistics().at("cycles");
    }
    assert_int_equal(cycles[1] - cycles[0], 200);
}

inline void a_reboot_loads_the_program_again(void **)
{
    program p = {};
    load(&p, WORD, A0, RAM + DATA);    /* in the image */
    load(&p, WORD, A1, RAM + BSS_END); /* past it */
    addi(&p, A0, A0, 1);
    store(&p, WORD, A0, RAM + DATA);
    store(&p, WORD, ZERO, RAM + BSS_END);
    branch(&p, true, A1, ZERO, HANDLER);
    poke(&p, WORD, FINISHER, 0x7777);
    pad_to(&p, HANDLER);
    exit_with(&p, A0);
    Context context;
    Board board(p);
    sc_start();
    assert_int_equal(board.exit_code(), 1);
    assert_int_equal(board.finisher.statistics().at("writes"), 2);
}

inline void machines_stop_apart_and_number_their_own_harts(void **)
{
    struct Pair : tactus::Machine {
        Board board;
        tactus::Processor<64> second{ "second", "riscv",
                                      rv32 + tactus::Parameters{ { "entry", RAM } } };

        Pair(const sc_module_name &name, const program &p) : Machine(name), board(p)
        {
            second.socket.bind(board.bus.socket);
        }
    };
    program p = {};
    read_csr(&p, A1, MHARTID);
    branch(&p, true, A1, ZERO, here(&p)); /* hart 0 stays here */
    load(&p, WORD, T2, RAM + BSS_END);
    branch(&p, false, T2, ZERO, 8);
    add(&p, A0, A0, A1);
    exit_with(&p, A0);
    Context context;
    Pair early("early", p), late("late", p);
    memset(&early.board.memory.bytes[BSS_END], 0, 4);
    sc_start(250, SC_US);
    assert_int_equal(early.board.exit_code(), 2);
    assert_true(late.stop_reason() == tactus::StopReason::none);
    memset(&late.board.memory.bytes[BSS_END], 0, 4);
    sc_start();
    assert_int_equal(late.board.exit_code(), 2);
    assert_true(late.stop_time() > early.stop_time());
}

inline void code_that_another_wrote_runs_after_a_fence(void **)
{
    program p = {};
    addi(&p, A0, ZERO, 0);
    emit(&p, 0x0000100f); /* fence.i */
    branch(&p, true, A0, ZERO, 0);
    exit_with(&p, A0);
    Context context;
    Board board(p, { { "isa", "rv32i_zifencei" }, { "clock", "10MHz" } });
    sc_start(1, SC_MS);
    p.count = 0;
    addi(&p, A0, ZERO, 9);
    memcpy(board.memory.bytes.data(), p.words, 4);
    sc_start(1, SC_MS);
    assert_int_equal(board.exit_code(), 9);
}

/* Each adds one 3,000 times. Quanta of 101 cycles end at every place in the loop of six. */
inline void reservations_hold_between_processors_that_share_foreign_memory(void **)
{
    program p = {};
    li(&p, S0, RAM + DATA);
    li(&p, S1, 3000);
    uint32_t loop = here(&p);
    i_type(&p, 0x2f, WORD, T1, S0, 0x100); /* lr.w */
    addi(&p, T1, T1, 1);
    i_type(&p, 0x2f, WORD, T2, S0, 0x180 | T1); /* sc.w */
    branch(&p, false, T2, ZERO, loop);
    addi(&p, S1, S1, -1);
    branch(&p, false, S1, ZERO, loop);
    sleep_for_ever(&p);
    Context context;
    tlm::tlm_global_quantum::instance().set(sc_time(101, SC_NS));
    Board board(p);
    tactus::Processor<64> second("second", "riscv", rv32 + tactus::Parameters{ { "entry", RAM } });
    second.socket.bind(board.bus.socket);
    sc_start();
    tlm::tlm_global_quantum::instance().set(SC_ZERO_TIME);
    assert_int_equal(board.memory.word(DATA), 6000);
}

inline void a_processor_of_another_type_halts_its_machine(void **)
{
    /* mov r0, 42; flag 1. Each word has its high half first. */
    const uint16_t code[] = { 0x204a, 0x0a80, 0x2069, 0x0040 };
    Context context;
    tactus::Processor<> cpu("cpu", "arc", { { "entry", 0x100 } });
    tactus::Device<> ram("ram", "ram", { { "size", "8KiB" } });
    cpu.socket.bind(ram.socket);
    cpu.load(0x100, code, sizeof code);
    sc_start();
    assert_int_equal(cpu.machine().exit_code(), 42);
}

/* At 1 Hz, 2^63 ps or ticks are few cycles. */
inline void a_machine_stops_when_time_runs_out(void **)
{
    program p = {};
    emit(&p, SPIN);
    Context context;
    tlm::tlm_global_quantum::instance().set(sc_time(1000, SC_SEC));
    sc_report_handler::set_actions("tactus", SC_WARNING, SC_DO_NOTHING);
    Board board(p, rv32 + tactus::Parameters{ { "clock", 1 } });
    sc_start();
    tlm::tlm_global_quantum::instance().set(SC_ZERO_TIME);
    assert_string_equal(board.cpu.machine().stop_cause().c_str(), "simulated time has run out");
    assert_int_equal(board.cpu.statistics().at("cycles"), tick_fs == 1 ? 9224 : 9223373);
}

inline void mistakes_name_the_module_and_the_way_out(void **)
{
    using tactus::Device, tactus::Parameters;
    auto device = [](const char *type, const Parameters &parameters, const char *words) {
        assert_refused([&] { Device<> made("it", type, parameters); }, words);
    };
    device("ns1655", {}, "it: 'ns1655' is not a type of device; did you mean 'ns16550'?");
    device("ram", { { "sise", 1 } }, "it: ram has no parameter 'sise'; did you mean 'size'?");
    device("ram", {}, "it: ram needs 'size'");
    device("ram", { { "size", 1 }, { "size", 2 } }, "'size' is given twice");
    device("ram", { { "size", 1 }, { "latency", 5 } }, "it: ram's 'latency'");
    device("ns16550", { { "irq", 1 } }, "'irq' is a port or socket to bind");
    device("clint", { { "harts", 0 } }, "'harts' must be from 1");
    assert_refused([] { Device<>("uart", "ns16550").output("irg"); }, "did you mean 'irq'?");

    auto processor = [](const Parameters &more, const std::function<void(Board &)> &use,
                        const char *words) {
        assert_refused(
            [&] {
                program p = {};
                emit(&p, WFI);
                Board board(p, rv32 + more);
                sc_signal<bool> line("line");
                use(board);
                sc_start();
            },
            words);
    };
    auto as_it_is = [](Board &) {};
    processor({ { "icache.sise", 1 } }, as_it_is, "cpu: cache has no parameter 'sise'");
    processor({ { "icache", 1 } }, as_it_is, "such as 'icache.size'");
    processor({ { "core", "inorder6" } }, as_it_is, "there is no core 'inorder6'");
    processor({ { "engine", "jitt" } }, as_it_is, "did you mean 'jit'?");
    processor({ { "dcache.size", 1024 } }, as_it_is, "cpu has caches; call memory()");
    processor(
        {}, [](Board &b) { b.cpu.add_memory(RAM, 4); },
        "guest.elf: 0x80000000-0x80001fff does not fit");
    processor(
        {}, [](Board &b) { b.cpu.load(0x50, "a", 1); },
        "cpu: memory refused the write at 0x00000050");
    processor(
        {}, [](Board &b) { b.bus.map(FINISHER, b.finisher); }, "bus: 0x100000-0x100fff overlaps");
    processor(
        {},
        [](Board &b) {
            b.cpu.irq[4].bind(*dynamic_cast<sc_signal<bool> *>(sc_find_object("line")));
        },
        "cpu has no irq[4]");
}

} // namespace
