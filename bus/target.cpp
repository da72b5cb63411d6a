/* The target socket that routers, caches and devices share. */
#include "bus/target.h"

using namespace sc_core;

namespace tactus
{

Target::Target(const sc_module_name &name) : sc_module(name), socket("socket", *this)
{
}

void Target::join(detail::Backward &initiator)
{
    initiators_.push_back({ &initiator, nullptr });
}

void Target::invalidate(uint64_t first, uint64_t last)
{
    for (const Initiator &initiator : initiators_)
        initiator.backward->invalidate_direct_mem_ptr(first, last);
}

void Target::serve_tapped(Payload &payload, sc_time &delay)
{
    uint64_t start_ps = kernel_time_ps() + to_ps(delay);
    transport(payload, delay);
    tap(payload, start_ps, kernel_time_ps() + to_ps(delay));
}

tlm::tlm_sync_enum Target::serve_phase(detail::Backward &initiator, Payload &payload,
                                       tlm::tlm_phase &phase, sc_time &delay)
{
    auto joined = std::find_if(initiators_.begin(), initiators_.end(),
                               [&](const Initiator &each) { return each.backward == &initiator; });
    if (!joined->responder)
        joined->responder = std::make_unique<Responder>(name(), *this, initiator);
    return joined->responder->forward(payload, phase, delay);
}

} // namespace tactus
