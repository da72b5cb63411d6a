/* Routes messages in dimension order, reserves their links, and counts them. */
#include "bus/mesh_grid.h"

#include "base/state.h"

#include <numeric>

namespace tactus
{

void LinkCalendar::forget_before(uint64_t cycle)
{
    if (cycle < origin + word_bits)
        return;
    uint64_t words = (cycle - origin) / word_bits;
    busy.erase(busy.begin(), busy.begin() + static_cast<ptrdiff_t>(std::min(words, busy.size())));
    origin += words * word_bits;
}

uint64_t LinkCalendar::find(bool value, uint64_t from, uint64_t end) const
{
    for (; from < end; from += word_bits - from % word_bits) {
        uint64_t word = from / word_bits < busy.size() ? busy[from / word_bits] : 0;
        if (uint64_t matches = (value ? word : ~word) >> from % word_bits)
            return std::min(from + __builtin_ctzll(matches), end);
    }
    return end;
}

uint64_t LinkCalendar::reserve(uint64_t earliest, uint64_t length)
{
    if (earliest < origin || earliest - origin >= reach)
        return earliest;
    uint64_t start, end, taken = earliest - origin;
    do {
        start = find(false, taken, reach);
        end = std::min(start + length, reach);
        taken = find(true, start, end);
    } while (taken < end);
    if (end > busy.size() * word_bits)
        busy.resize((end + word_bits - 1) / word_bits);
    for (uint64_t bit = start; bit < end; bit++)
        busy[bit / word_bits] |= uint64_t{ 1 } << bit % word_bits;
    return origin + start;
}

MeshGrid::MeshGrid(const bus_mesh_config &config)
    : columns_(config.columns), rows_(config.rows), width_(config.width),
      hop_cycles_(config.hop_cycles), links_(size_t{ columns_ } * rows_ * direction_count)
{
}

/* Returns when the head is at the next node. */
uint64_t MeshGrid::cross(unsigned node, Direction direction, uint64_t flits, uint64_t cycle)
{
    Link &link = links_[node * direction_count + direction];
    link.calendar.forget_before(now);
    uint64_t start = link.calendar.reserve(cycle, flits);
    link.messages++;
    link.flits += flits;
    link.wait_cycles += start - cycle;
    return start + hop_cycles_;
}

uint64_t MeshGrid::send(MeshMessage type, unsigned from, unsigned to, unsigned bytes,
                        uint64_t cycle)
{
    uint64_t flits = 1 + (uint64_t{ bytes } + width_ - 1) / width_, head = cycle, hops = 0;
    unsigned node = from, corner = from - from % columns_ + to % columns_;
    for (; node < corner; node++, hops++)
        head = cross(node, east, flits, head);
    for (; node > corner; node--, hops++)
        head = cross(node, west, flits, head);
    for (; node < to; node += columns_, hops++)
        head = cross(node, south, flits, head);
    for (; node > to; node -= columns_, hops++)
        head = cross(node, north, flits, head);

    Tally &tally = tallies_[static_cast<size_t>(type)];
    tally.messages++;
    tally.flits += flits;
    tally.hops += hops;
    tally.wait_cycles += head - cycle - hops * hop_cycles_;
    return head + flits - 1;
}

uint64_t MeshGrid::link_flits() const
{
    uint64_t flits = 0;
    for (const Link &link : links_)
        flits += link.flits;
    return flits;
}

uint64_t MeshGrid::router_flits() const
{
    uint64_t flits = link_flits();
    for (const Tally &tally : tallies_)
        flits += tally.flits;
    return flits;
}

std::string MeshGrid::name_of(unsigned node) const
{
    return std::to_string(node % columns_) + '_' + std::to_string(node / columns_);
}

void MeshGrid::clear()
{
    for (Link &link : links_)
        link.calendar = {};
}

void MeshGrid::statistics(const Reporter &report) const
{
    static const char *const types[] = { "request",         "forward", "invalidation",
                                         "acknowledgement", "data",    "writeback" };
    static const char *const directions[] = { "_east", "_west", "_south", "_north" };
    auto report_traffic = [&](const std::string &name, const Traffic &traffic) {
        report((name + "_messages").c_str(), traffic.messages);
        report((name + "_flits").c_str(), traffic.flits);
        report((name + "_wait_cycles").c_str(), traffic.wait_cycles);
    };
    Traffic total;
    for (size_t type = 0; type < tallies_.size(); type++) {
        report_traffic(types[type], tallies_[type]);
        report((std::string(types[type]) + "_hops").c_str(), tallies_[type].hops);
        total.messages += tallies_[type].messages;
        total.wait_cycles += tallies_[type].wait_cycles;
    }
    report("messages", total.messages);
    report("flit_hops", link_flits());
    report("wait_cycles", total.wait_cycles);
    for (unsigned node = 0; node < columns_ * rows_; node++) {
        unsigned x = node % columns_, y = node / columns_;
        const bool exists[] = { x + 1 < columns_, x > 0, y + 1 < rows_, y > 0 };
        for (unsigned way = 0; way < direction_count; way++)
            if (exists[way])
                report_traffic("link_" + name_of(node) + directions[way],
                               links_[node * direction_count + way]);
    }
}

/* The words of all calendars make one list, since a mesh has thousands of them. */
void MeshGrid::checkpoint_calendars(tactus_state *state)
{
    std::vector<uint64_t> lengths, words;
    for (const Link &link : links_) {
        lengths.push_back(link.calendar.busy.size());
        words.insert(words.end(), link.calendar.busy.begin(), link.calendar.busy.end());
    }
    TACTUS_STATE_MEMBERS(state, "origins", links_, links_.size(), calendar.origin, INT64_MAX);
    tactus_state_numbers(state, "lengths", lengths.data(), sizeof lengths[0], lengths.size(),
                         sizeof lengths[0], LinkCalendar::reach / LinkCalendar::word_bits);
    if (state_failed(state))
        return;
    words.resize(std::accumulate(lengths.begin(), lengths.end(), size_t{ 0 }));
    TACTUS_STATE_ARRAY(state, "busy", words.data(), words.size());
    if (!tactus_state_restoring(state))
        return;
    const uint64_t *next = words.data();
    for (size_t i = 0; i < links_.size(); next += lengths[i++])
        links_[i].calendar.busy.assign(next, next + lengths[i]);
}

void MeshGrid::checkpoint(tactus_state *state)
{
    auto visit_traffic = [=](auto &list) {
        TACTUS_STATE_MEMBERS(state, "messages", list, list.size(), messages, UINT64_MAX);
        TACTUS_STATE_MEMBERS(state, "flits", list, list.size(), flits, UINT64_MAX);
        TACTUS_STATE_MEMBERS(state, "wait_cycles", list, list.size(), wait_cycles, UINT64_MAX);
    };
    tactus_state_enter(state, "types");
    visit_traffic(tallies_);
    TACTUS_STATE_MEMBERS(state, "hops", tallies_, tallies_.size(), hops, UINT64_MAX);
    tactus_state_leave(state);
    tactus_state_enter(state, "links");
    visit_traffic(links_);
    if (!state_is_cold(state))
        checkpoint_calendars(state);
    tactus_state_leave(state);
}

} // namespace tactus
