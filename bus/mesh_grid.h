/*
 * The links of a mesh, and the messages on them. Time is in the mesh's cycles.
 *
 * Initiators run ahead of the kernel, so messages are not sent in the order of their times. Each
 * link therefore keeps a calendar, in which a message takes the first gap that is long enough.
 */
#ifndef TACTUS_BUS_MESH_GRID_H
#define TACTUS_BUS_MESH_GRID_H

#include "bus/mesh.h"
#include "bus/target.h"

#include <array>

namespace tactus
{

/* A bit for each cycle from the kernel's time on. Before that, and past `reach`, all are free. */
struct LinkCalendar {
    static constexpr uint64_t reach = 1 << 20, word_bits = 64;

    uint64_t origin = 0; /* the cycle of the first bit */
    std::vector<uint64_t> busy;

    void forget_before(uint64_t cycle);

    /* Takes the first run of `length` free cycles from `earliest` on, and returns its start. */
    uint64_t reserve(uint64_t earliest, uint64_t length);

private:
    /* The first bit from `from` on that has that value, or `end`. */
    uint64_t find(bool value, uint64_t from, uint64_t end) const;
};

enum class MeshMessage { request, forward, invalidation, acknowledgement, data, writeback };

class MeshGrid
{
public:
    uint64_t now = 0; /* the kernel's time */

    explicit MeshGrid(const bus_mesh_config &config);

    /* Along the row, then along the column. Returns the cycle at which its last flit arrives. */
    uint64_t send(MeshMessage type, unsigned from, unsigned to, unsigned bytes, uint64_t cycle);

    uint64_t link_flits() const;
    uint64_t router_flits() const;
    std::string name_of(unsigned node) const; /* "X_Y" */

    void clear();
    void statistics(const Reporter &report) const;
    void checkpoint(tactus_state *state);

private:
    enum Direction { east, west, south, north, direction_count };

    struct Traffic {
        uint64_t messages = 0, flits = 0, wait_cycles = 0;
    };

    struct Link : Traffic {
        LinkCalendar calendar;
    };

    struct Tally : Traffic {
        uint64_t hops = 0;
    };

    uint64_t cross(unsigned node, Direction direction, uint64_t flits, uint64_t cycle);
    void checkpoint_calendars(tactus_state *state);

    unsigned columns_, rows_, width_, hop_cycles_;
    std::vector<Link> links_; /* by the node that they leave, then by direction */
    std::array<Tally, static_cast<size_t>(MeshMessage::writeback) + 1> tallies_;
};

} // namespace tactus

#endif
