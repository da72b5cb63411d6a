/* Glue for the TLM-2.0 examples in Debian's libsystemc-doc, which are compiled as they are. */
#define REPORT_DEFINE_GLOBALS
#include "reporting.h"

#include "at_initiator_annotated.h"
#include "at_initiator_explicit.h"
#include "at_target_1_phase.h"
#include "at_target_2_phase.h"
#include "at_target_4_phase.h"
#include "at_target_ooo_2_phase.h"
#include "lt_dmi_initiator.h"
#include "lt_dmi_target.h"
#include "lt_initiator.h"
#include "lt_initiator_extension_mandatory.h"
#include "lt_synch_target.h"
#include "lt_target.h"
#include "lt_target_extension_mandatory.h"
#include "lt_td_initiator.h"
#include "select_initiator.h"
#include "traffic_generator.h"

#include <tactus/plugin.hpp>

using namespace sc_core;

static sc_time ns(int count)
{
    return { static_cast<double>(count), SC_NS };
}

/* An initiator with the traffic generator that feeds it and checks what it reads. */
template <typename Initiator>
struct Fed : sc_module {
    sc_fifo<tlm::tlm_generic_payload *> requests, responses;
    traffic_generator generator;
    Initiator initiator;

    template <typename... Rest>
    Fed(const sc_module_name &, uint64_t first, uint64_t second, Rest... rest)
        : generator("generator", 1, first, second, 2), initiator("initiator", 1, rest...)
    {
        generator.request_out_port(requests);
        initiator.request_in_port(requests);
        initiator.response_out_port(responses);
        generator.response_in_port(responses);
    }
};

template <typename Initiator, typename... Rest>
static void add_initiator(tactus_plugin *plugin, const char *name, Rest... rest)
{
    tactus::Model<Fed<Initiator>> model(plugin, name, "writes and reads 16 words at two addresses");
    auto first = model.integer("first", "where each word gets its address");
    auto second = model.integer("second", "where each gets the inverse of that");
    model.construct(first, second, rest...);
    model.initiator(
        "memory", [](auto &fed) -> auto & { return fed.initiator.initiator_socket; });
}

template <typename Target>
static void add_target(tactus_plugin *plugin, const char *name, bool phased)
{
    tactus::Model<Target> model(plugin, name, "a memory");
    model.construct(1, "socket", 4096, 4, ns(10), ns(50), ns(30));
    model.target(&Target::m_memory_socket, 4096).non_blocking(phased);
}

TACTUS_PLUGIN(plugin)
{
    REPORT_SET_ENABLES(false, true, true, true);
    add_target<lt_target>(plugin, "lt_target", false);
    add_target<lt_dmi_target>(plugin, "lt_dmi_target", false);
    add_target<lt_synch_target>(plugin, "lt_synch_target", false);
    add_target<at_target_1_phase>(plugin, "at_target_1_phase", true);
    add_target<at_target_2_phase>(plugin, "at_target_2_phase", true);
    add_target<at_target_4_phase>(plugin, "at_target_4_phase", true);
    add_target<at_target_ooo_2_phase>(plugin, "at_target_ooo_2_phase", true);
    add_initiator<lt_initiator>(plugin, "lt_initiator");
    add_initiator<lt_dmi_initiator>(plugin, "lt_dmi_initiator");
    add_initiator<lt_td_initiator>(plugin, "lt_td_initiator");
    add_initiator<select_initiator>(plugin, "select_initiator", ns(7));
    add_initiator<at_initiator_annotated>(plugin, "at_initiator_annotated", ns(7));
    add_initiator<at_initiator_explicit>(plugin, "at_initiator_explicit", ns(7));

    using Target = lt_target_extension_mandatory;
    tactus::Model<Target> target(plugin, "mandatory_target", "a memory that needs an extension");
    target.construct(ns(500));
    target.target(&Target::m_socket, 400).extend([](tlm::tlm_generic_payload &payload) {
        if (!payload.get_extension<extension_initiator_id>())
            payload.set_auto_extension(new extension_initiator_id);
    });

    using Initiator = lt_initiator_extension_mandatory;
    tactus::Model<Initiator> initiator(plugin, "mandatory_initiator", "writes 0 to 15, and reads");
    initiator.construct(16, initiator.integer("first", "where"));
    initiator.initiator("memory", &Initiator::m_socket);
}
