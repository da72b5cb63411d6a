/* A model that reports, throws and breaks rules on request. */
#ifndef TACTUS_TESTS_PLUGIN_ROGUE_H
#define TACTUS_TESTS_PLUGIN_ROGUE_H

#include "registers.h"
#include "samples.h"

struct Rogue : Registers {
    sc_event asked, never;

    SC_HAS_PROCESS(Rogue);
    Rogue(const sc_module_name &, const std::string &fault)
    {
        if (fault == "throws")
            throw std::invalid_argument("no such geometry");
        if (fault == "unbound")
            new sc_in<bool>("forgotten");
        SC_THREAD(work);
    }

    void work()
    {
        wait(asked);
        throw std::out_of_range("a thread went astray");
    }

    void end_of_simulation() override
    {
        SC_REPORT_INFO("summary", "the end");
    }

    void written(unsigned, Payload &payload, sc_time &) override
    {
        switch (words[0]) {
        case ROGUE_SAYS:
            SC_REPORT_INFO("fifo", "half full");
            SC_REPORT_WARNING("fifo", "nearly full");
            break;
        case ROGUE_REPORTS_ERROR: SC_REPORT_ERROR("fifo", "overflow"); break;
        case ROGUE_THROWS: throw std::runtime_error("a register went astray");
        case ROGUE_THROWS_IN_THREAD: asked.notify(); break;
        case ROGUE_ASSERTS: sc_assert(words[0] == 0); break;
        case ROGUE_SETS_NO_STATUS: payload.set_response_status(tlm::TLM_INCOMPLETE_RESPONSE); break;
        case ROGUE_CHANGES_LENGTH: payload.set_data_length(1); break;
        case ROGUE_NEVER_RETURNS: wait(never); break;
        case ROGUE_STOPS: sc_stop(); break;
        }
    }
};

inline void describe_rogue(tactus_plugin *plugin)
{
    tactus::Model<Rogue> rogue(plugin, "rogue", "a model that misbehaves");
    rogue.construct(rogue.string("fault", "of its constructor", "none"));
    rogue.target(&Rogue::control, 256);
}

#endif
