/* A whole Lua platform as one module, with your own models on the sockets that it exports. */
#include "models.h"

#include <tactus/modules.hpp>

int sc_main(int argc, char *argv[])
{
    tactus::Platform soc("soc", "soc.lua", { { "elf", argc > 1 ? argv[1] : "guest.elf" } });
    Memory memory("memory", 0x10000);
    Squarer squarer("squarer");
    sc_core::sc_signal<bool> done("done");

    soc.initiator_socket<64>("ram").bind(memory.socket);
    soc.initiator_socket<32>("squarer").bind(squarer.socket);
    squarer.done.bind(done);
    soc.input("squarer").bind(done);
    sc_core::sc_start();

    if (soc.stop_reason() != tactus::StopReason::exit) {
        std::cerr << soc.stop_cause() << '\n';
        return 1;
    }
    std::cout << "the guest exited with " << soc.exit_code() << " after "
              << soc.statistics().at("cpu.cycles") << " cycles\n";
    return soc.exit_code();
}
