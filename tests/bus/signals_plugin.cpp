/* For tests of waveforms: a model with a signal of each type, which all change at 5 ns. */
#include <systemc>
#include <tactus/plugin.hpp>

using namespace sc_core;
using namespace sc_dt;

struct Inner : sc_module {
    sc_in<sc_uint<12>> count{ "count" };

    explicit Inner(const sc_module_name &name) : sc_module(name)
    {
    }
};

struct Signals : sc_module {
    SC_HAS_PROCESS(Signals);
    sc_signal<bool> pulse{ "pulse" };
    sc_signal<uint8_t> byte{ "byte" };
    sc_signal<int16_t> negative{ "negative" };
    sc_signal<sc_uint<12>> count{ "count" };
    sc_signal<sc_int<5>> small{ "small" };
    sc_signal<sc_bigint<70>> big{ "big" };
    sc_signal<sc_lv<4>> lines{ "lines" };
    sc_signal_rv<3> resolved{ "resolved" };
    sc_signal<sc_logic> line{ "line" };
    sc_signal<double> level{ "level" };
    sc_signal<sc_time> period{ "period" };
    sc_fifo<int> queue{ "queue" };
    Inner inner{ "inner" };

    explicit Signals(const sc_module_name &name) : sc_module(name)
    {
        inner.count.bind(count);
        SC_THREAD(run);
    }

    void run()
    {
        wait(5, SC_NS);
        byte = 0x41;
        negative = -2;
        count = 0x9a5;
        small = -3;
        big = -2;
        lines = "1Z0X";
        resolved = "Z10";
        line = SC_LOGIC_Z;
        level = 2.5;
        period = sc_time(6, SC_PS);
        pulse = true;
        wait(SC_ZERO_TIME);
        pulse = false;
    }
};

TACTUS_PLUGIN(plugin)
{
    tactus::Model<Signals> model(plugin, "signals", "signals of many types");
}
