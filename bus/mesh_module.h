/* The mesh as a module. It holds tags and calendars, never data, and so only adds time. */
#ifndef TACTUS_BUS_MESH_MODULE_H
#define TACTUS_BUS_MESH_MODULE_H

#include "bus/line_store.h"
#include "bus/mesh_grid.h"
#include "bus/network.h"

namespace tactus
{

class MeshModule : public Network
{
public:
    MeshModule(const sc_core::sc_module_name &name, const bus_mesh_config &config,
               const Agenda &agenda);

    void reset() override;
    void statistics(const Reporter &report) const override;
    void checkpoint(tactus_state *state) override;

private:
    struct Slice {
        std::unique_ptr<cache, decltype(&cache_destroy)> tags{ nullptr, cache_destroy };
        uint64_t hits = 0, misses = 0;
    };

    /* The part of a transaction that lies in one line. */
    struct Piece {
        unsigned requester, home;
        uint64_t line; /* its address */
        unsigned bytes;
    };

    void carry(unsigned port, Payload &payload, sc_core::sc_time &delay) override;
    void invalidate(uint64_t first, uint64_t last) override;

    /* Each of these starts at a cycle of the mesh, and returns the cycle at which it is done. */
    uint64_t reach_device(unsigned port, Payload &payload, sc_core::sc_time delay, uint64_t cycle);
    uint64_t read(const Piece &piece, const cpu_coherence *coherence, uint64_t cycle);
    uint64_t write(const Piece &piece, uint64_t cycle);
    uint64_t look_up(MeshMessage type, const Piece &piece, unsigned bytes, uint64_t cycle);
    uint64_t recall(const Piece &piece, const cpu_coherence &coherence, uint64_t cycle);
    uint64_t use_slice(const Piece &piece, bool write, uint64_t cycle);
    uint64_t use_memory(unsigned home, uint64_t line, bool write, uint64_t cycle);

    unsigned node_of(uint64_t address, unsigned otherwise) const;
    uint64_t cycle_after(const sc_core::sc_time &delay) const;
    sc_core::sc_time delay_until(uint64_t cycle) const;

    bus_mesh_config config_;
    const Agenda &agenda_;
    uint64_t lookup_cycles_;
    MeshGrid grid_;
    LineStore store_;
    std::vector<Slice> slices_;
    std::vector<uint16_t> core_nodes_; /* where each core's last transaction came in */
    uint64_t lookups_ = 0, writebacks_ = 0, memory_lines_ = 0;
};

} // namespace tactus

#endif
