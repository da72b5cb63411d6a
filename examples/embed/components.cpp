/* tactus's processor, router and devices beside your own models, with no Lua. */
#include "models.h"

#include <tactus/modules.hpp>

int sc_main(int argc, char *argv[])
{
    tactus::Processor<64> cpu("cpu", "riscv",
                              { { "isa", "rv32imac_zicsr" },
                                { "clock", "100MHz" },
                                { "icache.size", "4KiB" },
                                { "dcache.size", "4KiB" } });
    tactus::Router<64> bus("bus");
    tactus::Device<> finisher("finisher", "finisher");
    tactus::Device<> plic("plic", "plic", { { "harts", 1 } });
    tactus::Device<> uart("uart", "ns16550");
    Memory memory("memory", 0x10000);
    Squarer squarer("squarer");
    sc_core::sc_signal<bool> done("done");

    cpu.socket.bind(bus.socket);
    bus.map(0x00100000, finisher);
    bus.map(0x0c000000, plic);
    bus.map(0x10000000, uart);
    bus.map(0x20000000, 4, squarer.socket);
    bus.map(0x80000000, 0x10000, memory.socket);
    squarer.done.bind(done);
    plic.irq[5].bind(done);
    plic.connect(0, cpu);

    cpu.add_memory(0x80000000, 0x10000);
    cpu.load(argc > 1 ? argv[1] : "guest.elf");
    sc_core::sc_start();

    const tactus::Machine &machine = cpu.machine();
    if (machine.stop_reason() != tactus::StopReason::exit) {
        std::cerr << machine.stop_cause() << '\n';
        return 1;
    }
    std::cout << "the guest exited with " << machine.exit_code() << " after "
              << cpu.statistics().at("cycles") << " cycles\n";
    return machine.exit_code();
}
