/* A plug-in of two components, each a Verilated timer behind a bridge. */
#include "Vapb_timer.h"
#include "Vaxi_timer.h"

#include <tactus/bridges.hpp>
#include <tactus/plugin.hpp>

namespace
{

void connect(tactus::ApbBridge &bridge, Vapb_timer &rtl)
{
    bridge.clock(rtl.PCLK);
    bridge.reset_n(rtl.PRESETn);
    bridge.psel(rtl.PSEL);
    bridge.penable(rtl.PENABLE);
    bridge.pwrite(rtl.PWRITE);
    bridge.paddr(rtl.PADDR);
    bridge.pwdata(rtl.PWDATA);
    bridge.pstrb(rtl.PSTRB);
    bridge.prdata(rtl.PRDATA);
    bridge.pready(rtl.PREADY);
    bridge.pslverr(rtl.PSLVERR);
}

void connect(tactus::AxiLiteBridge &bridge, Vaxi_timer &rtl)
{
    bridge.clock(rtl.ACLK);
    bridge.reset_n(rtl.ARESETn);
    bridge.awvalid(rtl.AWVALID);
    bridge.awready(rtl.AWREADY);
    bridge.awaddr(rtl.AWADDR);
    bridge.wvalid(rtl.WVALID);
    bridge.wready(rtl.WREADY);
    bridge.wdata(rtl.WDATA);
    bridge.wstrb(rtl.WSTRB);
    bridge.bvalid(rtl.BVALID);
    bridge.bready(rtl.BREADY);
    bridge.bresp(rtl.BRESP);
    bridge.arvalid(rtl.ARVALID);
    bridge.arready(rtl.ARREADY);
    bridge.araddr(rtl.ARADDR);
    bridge.rvalid(rtl.RVALID);
    bridge.rready(rtl.RREADY);
    bridge.rdata(rtl.RDATA);
    bridge.rresp(rtl.RRESP);
}

template <typename Bridge, typename Rtl>
struct Timer : sc_core::sc_module {
    Bridge bridge;
    Rtl rtl{ "rtl" };

    Timer(const sc_core::sc_module_name &name, const sc_core::sc_time &period)
        : sc_module(name), bridge("bridge", { period })
    {
        connect(bridge, rtl);
        bridge.busy(rtl.busy); /* the clock stops while the timer is not counting */
    }
};

template <typename Module>
void describe(tactus_plugin *plugin, const char *name, const char *help)
{
    tactus::Model<Module> timer(plugin, name, help);
    timer.construct(timer.time("period", "of its clock", "20ns"));
    timer.target(
        [](Module & module) -> auto & { return module.bridge.socket; }, 0x1000);
    timer.output(
        "irq", [](Module & module) -> auto & { return module.rtl.irq; });
    timer.on_reset([](Module &module) { module.bridge.reset_peripheral(); });
}

} // namespace

TACTUS_PLUGIN(plugin)
{
    describe<Timer<tactus::ApbBridge, Vapb_timer>>(plugin, "apb_timer", "a Verilog timer on APB");
    describe<Timer<tactus::AxiLiteBridge, Vaxi_timer>>(plugin, "axi_timer",
                                                       "a Verilog timer on AXI4-Lite");
}
