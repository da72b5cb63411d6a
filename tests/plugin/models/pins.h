/* Models with interrupts, resets and clocks. */
#ifndef TACTUS_TESTS_PLUGIN_PINS_H
#define TACTUS_TESTS_PLUGIN_PINS_H

#include "registers.h"
#include "samples.h"

struct Pins : Registers {
    sc_vector<sc_out<bool>> outputs{ "outputs", 4 };
    sc_in<bool> inputs[2], reset_n{ "reset_n" };
    sc_in<sc_time> period{ "period" };
    sc_in<unsigned> strap{ "strap" };
    tlm_utils::simple_target_socket<Pins, 16> spare{ "spare" };
    sc_event due;

    SC_CTOR(Pins)
    {
        SC_THREAD(pulse);
        SC_METHOD(restart);
        sensitive << reset_n.neg();
        dont_initialize();
    }

    void written(unsigned index, Payload &, sc_time &) override
    {
        if (index == PINS_PULSE_IN)
            due.notify(words[index], SC_NS);
        for (unsigned i = 0; index == PINS_LEVELS && i < outputs.size(); i++)
            outputs[i] = words[index] >> i & 1;
    }

    void reading(unsigned) override
    {
        words[PINS_INPUTS] = inputs[0] | inputs[1] << 1;
        words[PINS_PERIOD_PS] = period.read() / sc_time(1, SC_PS);
        words[PINS_STRAP] = strap;
    }

    void pulse()
    {
        for (;;) {
            wait(due);
            outputs[0] = true;
            wait(SC_ZERO_TIME);
            outputs[0] = false;
        }
    }

    void restart()
    {
        words[PINS_RESETS]++;
    }
};

struct ClockedPins : Pins {
    sc_in<bool> clock{ "clock" }, reset{ "reset" };

    SC_HAS_PROCESS(ClockedPins);
    explicit ClockedPins(const sc_module_name &name) : Pins(name)
    {
        SC_CTHREAD(count, clock.pos());
        reset_signal_is(reset, true);
    }

    void count()
    {
        words[PINS_CLEARED] = 0;
        for (sc_out<bool> &output : outputs)
            output = false;
        for (;; words[PINS_EDGES]++)
            wait();
    }
};

template <typename Module>
void describe_pins(tactus_plugin *plugin, const char *name)
{
    tactus::Model<Module> pins(plugin, name, "interrupts, resets and clocks");
    auto clock = pins.frequency("clock", "its clock", "10MHz");
    pins.target(&Pins::control, 256);
    pins.output("irq", &Pins::outputs, 3);
    pins.input(&Pins::inputs, 2);
    pins.reset(&Pins::reset_n, tactus::Active::low);
    pins.clock(&Pins::period, clock);
    pins.tie(&Pins::strap, pins.integer("strap", "what a port is tied to", 0));
    pins.tie(&Pins::spare);
    pins.compatible("sample,pins");
    pins.compatible("sample,generic");
    pins.describe([](tactus_tree *tree,
                     uint64_t hertz) { tactus_tree_set_cell(tree, "clock-frequency", hertz); },
                  clock);
    if constexpr (std::is_same_v<Module, ClockedPins>) {
        pins.clock(&ClockedPins::clock, clock);
        pins.reset(&ClockedPins::reset);
    } else {
        pins.checkpoint([](Pins &model, tactus_state *state) {
            TACTUS_STATE_ARRAY(state, "words", model.words, std::size(model.words));
        });
    }
}

#endif
