/* The cache model as a module of its own, such as an L2. It holds tags, and so only adds time. */
#ifndef TACTUS_BUS_CACHE_MODULE_H
#define TACTUS_BUS_CACHE_MODULE_H

#include "bus/line_store.h"

#include <memory>
#include <tlm_utils/simple_initiator_socket.h>

namespace tactus
{

class CacheModule : public Target
{
public:
    tlm_utils::simple_initiator_socket<CacheModule> memory;

    /* Throws std::invalid_argument for a geometry that cannot exist. */
    CacheModule(const sc_core::sc_module_name &name, const bus_cache_config &config);

    void transport(Payload &payload, sc_core::sc_time &delay) override;
    bool direct(Payload &payload, tlm::tlm_dmi &grant) override;
    unsigned debug(Payload &payload) override;
    void reset() override;
    void statistics(const Reporter &report) const override;
    void checkpoint(tactus_state *state) override;

private:
    bool access_line(uint64_t line, bool write, sc_core::sc_time &delay);
    void on_invalidate(sc_dt::uint64 first, sc_dt::uint64 last);

    bus_cache_config config_;
    std::unique_ptr<cache, void (*)(cache *)> tags_;
    LineStore store_;
    uint64_t hits_ = 0, misses_ = 0, writebacks_ = 0;
};

} // namespace tactus

#endif
