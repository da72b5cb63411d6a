/* Whole platforms as modules of someone's sc_main. */
namespace
{

inline constexpr char script[] = R"(
local t = require "tactus"
local p = t.parameters { clock = { default = "100MHz" } }
local soc = t.platform { name = "embedded", quantum = "1us" }
soc.bus = t.router {}
soc.cpu = t.riscv { isa = "rv32i_zicsr_zicntr", clock = p.clock, memory = soc.bus }
soc.finisher = t.finisher {}
soc.dram = t.external_memory { size = "32KiB", base = 0x4000 }
soc.mailbox = t.external_device { size = 16, compatible = "acme,mailbox", irq = soc.cpu.irq[3] }
soc.host = t.external_initiator { memory = soc.bus }
soc.button = t.external_input { irq = soc.cpu.irq[11] }
soc.alarm = t.external_output {}
soc.uart = t.ns16550 { backend = "none", irq = soc.alarm.irq[0] }
soc.bus:map(0x100000, soc.finisher)
soc.bus:map(0x10000000, soc.uart)
soc.bus:map(0x20000000, soc.mailbox)
soc.bus:map(0x80000000, soc.dram)
return soc
)";

struct Chip : sc_module {
    tactus::Platform soc;
    SimpleMemory<64> dram{ "dram" };
    PhasedMemory<32> mailbox{ "mailbox" };
    SimpleMaster<128> host{ "host" };
    sc_signal<bool> button, alarm;

    Chip(const sc_module_name &name, const char *clock)
        : sc_module(name), soc("soc", "soc.lua", { { "elf", "guest.elf" }, { "timing", false } },
                               { { "clock", clock } })
    {
        soc.initiator_socket<64>("dram").bind(dram.socket);
        auto &socket = soc.initiator_socket("mailbox");
        socket.transport = tactus::Transport::non_blocking;
        socket.bind(mailbox.socket);
        host.socket.bind(soc.target_socket<128>("host"));
        soc.input("button").bind(button);
        soc.output("alarm").bind(alarm);
    }
};

inline void two_platforms_exchange_transactions_and_signals_with_their_surroundings(void **)
{
    program p = {};
    enable_interrupt(&p, 11);
    poke(&p, BYTE, UART + 1, 2); /* the transmitter is empty, so the UART interrupts */
    emit(&p, SPIN);
    pad_to(&p, HANDLER);
    read_csr(&p, A1, MCYCLE);
    load(&p, WORD, A0, RAM + DATA);
    store(&p, WORD, A0, 0x20000008);
    exit_with(&p, A1);
    write_elf(p);
    scratch_write_text("soc.lua", script);

    Context context;
    Chip slow("slow", "100MHz"), fast("fast", "1GHz");
    Thread thread("thread", [&] {
        wait(slow.alarm.posedge_event());
        for (Chip *chip : { &slow, &fast }) {
            wait(2, SC_US);
            access(chip->host.socket, true, RAM + DATA, chip->alarm ? 77 : 0);
            chip->button = true;
            wait(SC_ZERO_TIME);
            chip->button = false;
        }
    });
    sc_start();
    for (Chip *chip : { &slow, &fast }) {
        assert_true(chip->soc.stop_reason() == tactus::StopReason::exit);
        assert_int_equal(chip->dram.word(0x4000 + DATA), 77);
        assert_int_equal(chip->mailbox.word(8), 77);
        assert_int_equal(chip->soc.statistics().at("uart.writes"), 1);
    }
    /* Each takes the pulse at the end of the script's quantum: at 3 us and at 5 us. */
    assert_in_range(slow.soc.exit_code(), 300, 301);
    assert_in_range(fast.soc.exit_code(), 5000, 5001);
    assert_in_range(fast.soc.statistics().at("cpu.cycles"), 5014, 5015);
    assert_non_null(sc_find_object("fast.soc.cpu"));

    unsigned before = slow.host.invalidations;
    slow.dram.socket->invalidate_direct_mem_ptr(0, 0x3fff); /* below its base */
    slow.dram.socket->invalidate_direct_mem_ptr(0, 0x4000);
    assert_int_equal(slow.host.invalidations, before + 1);
}

inline void a_platform_with_several_harts_runs_beside_a_clock(void **)
{
    program p = {};
    read_csr(&p, A0, MHARTID);
    addi(&p, A1, ZERO, 2);
    branch(&p, false, A0, A1, here(&p));
    exit_with(&p, A0);
    Context context;
    tactus::Platform soc("soc", "virt", { { "elf", write_elf(p) } },
                         { { "xlen", 32 }, { "harts", 3 }, { "ram", "1MiB" } });
    sc_clock clock("clock", 1, SC_US);
    Thread thread("thread", [&] {
        wait(soc.stopped());
        sc_pause();
    });
    sc_start();
    assert_int_equal(soc.exit_code(), 2);
}

inline void mistakes_with_a_platform_name_the_way_out(void **)
{
    program p = {};
    emit(&p, WFI);
    const tactus::Parameters elf = { { "elf", write_elf(p) } };
    scratch_write_text("soc.lua", script);
    using tactus::Platform;
    assert_refused([&] { Platform("soc", "mcv", elf); }, "soc: 'mcv' is neither a file nor");
    assert_refused([&] { Platform("soc", "mcu", { { "elph", "x" } }); }, "no option 'elph'");
    assert_refused([&] { Platform("soc", "soc.lua", elf).input("buton"); },
                   "soc exports no input 'buton'; did you mean 'button'?");
    assert_refused(
        [&] {
            Platform soc("soc", "soc.lua", elf);
            sc_start();
        },
        "soc: dram leads nowhere; bind initiator_socket(\"dram\")");
}

} // namespace
