/* The messages that a transaction makes on the mesh, and their way through a slice to memory. */
#include "bus/mesh_module.h"

#include "base/clock.h"
#include "base/state.h"
#include "bus/kernel.h"
#include "models/checkpoint.h"

#include <numeric>

using namespace sc_core;

namespace tactus
{

MeshModule::MeshModule(const sc_module_name &name, const bus_mesh_config &config,
                       const Agenda &agenda)
    : Network(name), config_(config), agenda_(agenda),
      lookup_cycles_(clock_ticks_until(config.lookup_ps, config.clock_hz)), grid_(config),
      slices_(size_t{ config.columns } * config.rows), core_nodes_(GROUP_MAX_CORES)
{
    for (size_t i = 0; config.slice.size && i < slices_.size(); i++) {
        slices_[i].tags.reset(cache_create(&config.slice));
        if (!slices_[i].tags)
            throw std::bad_alloc();
    }
    store_.transport = [this](Payload &payload, sc_time &delay) { deliver(payload, delay); };
    store_.direct = [this](Payload &payload, tlm::tlm_dmi &grant) {
        return direct(payload, grant);
    };
}

uint64_t MeshModule::cycle_after(const sc_time &delay) const
{
    return clock_ticks_until(agenda_.now_ps() + to_ps(delay), config_.clock_hz);
}

sc_time MeshModule::delay_until(uint64_t cycle) const
{
    uint64_t now = agenda_.now_ps();
    return to_time(std::max(clock_time_ps(cycle, config_.clock_hz), now) - now);
}

unsigned MeshModule::node_of(uint64_t address, unsigned otherwise) const
{
    const Mapping *mapping = find(address);
    return mapping && mapping->place != BUS_ANYWHERE ? mapping->place : otherwise;
}

/* As behind a router, the device acts at the initiator's own time. */
uint64_t MeshModule::reach_device(unsigned port, Payload &payload, sc_time delay, uint64_t cycle)
{
    unsigned node = node_of(payload.get_address(), 0), length = payload.get_data_length();
    uint64_t arrival =
        grid_.send(MeshMessage::request, port, node, payload.is_write() ? length : 0, cycle);
    uint64_t start_ps = agenda_.now_ps() + to_ps(delay);
    deliver(payload, delay);
    uint64_t taken_ps = std::max(agenda_.now_ps() + to_ps(delay), start_ps) - start_ps;
    cycle = arrival + clock_ticks_until(taken_ps, config_.clock_hz);
    return payload.is_read() ? grid_.send(MeshMessage::data, node, port, length, cycle)
                             : grid_.send(MeshMessage::acknowledgement, node, port, 0, cycle);
}

uint64_t MeshModule::use_memory(unsigned home, uint64_t line, bool write, uint64_t cycle)
{
    unsigned node = node_of(line, home), size = config_.slice.line_size;
    if (node != home)
        cycle = write ? grid_.send(MeshMessage::writeback, home, node, size, cycle)
                      : grid_.send(MeshMessage::request, home, node, 0, cycle);
    sc_time delay = delay_until(cycle);
    store_.move_line(line, size, write, delay);
    memory_lines_++;
    cycle = std::max(cycle, cycle_after(delay));
    return node == home || write ? cycle : grid_.send(MeshMessage::data, node, home, size, cycle);
}

/* A slice sees its own lines as consecutive ones. Nothing waits for a victim. */
uint64_t MeshModule::use_slice(const Piece &piece, bool write, uint64_t cycle)
{
    Slice &slice = slices_[piece.home];
    if (!slice.tags)
        return use_memory(piece.home, piece.line, write, cycle);
    uint64_t size = config_.slice.line_size;
    cache_outcome outcome =
        cache_access(slice.tags.get(), piece.line / size / slices_.size() * size, write);
    (outcome.hit ? slice.hits : slice.misses)++;
    bool fills = !outcome.hit && !(write && piece.bytes == size);
    uint64_t done = fills ? use_memory(piece.home, piece.line, false, cycle) : cycle;
    if (outcome.writes_back) {
        writebacks_++;
        use_memory(piece.home, outcome.victim * slices_.size() + piece.home * size, true, cycle);
    }
    return done;
}

uint64_t MeshModule::look_up(MeshMessage type, const Piece &piece, unsigned bytes, uint64_t cycle)
{
    lookups_++;
    return grid_.send(type, piece.requester, piece.home, bytes, cycle) + lookup_cycles_;
}

/* Each holder answers the requester. A dirty line goes home too, unless the requester keeps it so.
 */
uint64_t MeshModule::recall(const Piece &piece, const cpu_coherence &coherence, uint64_t cycle)
{
    bool supplies = coherence.modified && !coherence.upgrade;
    MeshMessage order =
        supplies || !coherence.write ? MeshMessage::forward : MeshMessage::invalidation;
    MeshMessage answer = supplies ? MeshMessage::data : MeshMessage::acknowledgement;
    uint64_t done = cycle;
    for (unsigned i = 0; i < coherence.other_count; i++) {
        unsigned holder = core_nodes_[coherence.others[i]];
        uint64_t told = grid_.send(order, piece.home, holder, 0, cycle);
        done = std::max(
            done, grid_.send(answer, holder, piece.requester, supplies ? piece.bytes : 0, told));
        if (coherence.modified && !(supplies && coherence.write))
            use_slice(piece, true,
                      grid_.send(MeshMessage::writeback, holder, piece.home, piece.bytes, told));
    }
    return done;
}

uint64_t MeshModule::read(const Piece &piece, const cpu_coherence *coherence, uint64_t cycle)
{
    cycle = look_up(MeshMessage::request, piece, 0, cycle);
    uint64_t recalled = coherence ? recall(piece, *coherence, cycle) : cycle;
    if (coherence && coherence->upgrade)
        cycle = grid_.send(MeshMessage::acknowledgement, piece.home, piece.requester, 0, cycle);
    else if (!coherence || !coherence->modified)
        cycle = grid_.send(MeshMessage::data, piece.home, piece.requester, piece.bytes,
                           use_slice(piece, false, cycle));
    return std::max(cycle, recalled);
}

uint64_t MeshModule::write(const Piece &piece, uint64_t cycle)
{
    cycle = use_slice(piece, true, look_up(MeshMessage::writeback, piece, piece.bytes, cycle));
    return grid_.send(MeshMessage::acknowledgement, piece.home, piece.requester, 0, cycle);
}

/* The lines of a long transaction all set out at once, and queue for the links. */
void MeshModule::carry(unsigned port, Payload &payload, sc_time &delay)
{
    const Origin *origin = payload.get_extension<Origin>();
    const cpu_coherence *coherence = origin ? origin->coherence : nullptr;
    if (origin)
        core_nodes_[origin->core % GROUP_MAX_CORES] = port;
    grid_.now = clock_ticks_at(agenda_.now_ps(), config_.clock_hz);

    uint64_t size = config_.slice.line_size, start = cycle_after(delay), done = start;
    uint64_t first = payload.get_address(), last = first + span_of(payload) - 1;
    bool moves_data = payload.is_read() || payload.is_write();
    if (!(moves_data || coherence) || span_of(payload) == 0 || last < first ||
        !store_.is_cacheable(first & -size, last | (size - 1), payload.is_write())) {
        done = reach_device(port, payload, delay, start);
    } else {
        if (moves_data)
            store_.pass_untimed(payload, delay);
        else
            payload.set_response_status(tlm::TLM_OK_RESPONSE);
        for (uint64_t number = first / size; number <= last / size; number++) {
            uint64_t line = number * size;
            uint64_t bytes = std::min(last, line + size - 1) - std::max(first, line) + 1;
            Piece piece = { port, static_cast<unsigned>(number % slices_.size()), line,
                            static_cast<unsigned>(bytes) };
            done = std::max(done, payload.is_write() ? write(piece, start)
                                                     : read(piece, coherence, start));
        }
    }
    delay = delay_until(done);
}

void MeshModule::invalidate(uint64_t first, uint64_t last)
{
    store_.forget(first, last);
    Network::invalidate(first, last);
}

void MeshModule::reset()
{
    grid_.clear();
    for (Slice &slice : slices_)
        if (slice.tags)
            cache_clear(slice.tags.get());
}

void MeshModule::statistics(const Reporter &report) const
{
    uint64_t hits = 0, misses = 0;
    for (const Slice &slice : slices_) {
        hits += slice.hits;
        misses += slice.misses;
    }
    Network::statistics(report);
    report("directory_lookups", lookups_);
    report("l2_hits", hits);
    report("l2_misses", misses);
    report("l2_writebacks", writebacks_);
    report("memory_lines", memory_lines_);

    static const char *const names[] = { "energy_link_fj", "energy_router_fj",
                                         "energy_directory_fj", "energy_l2_fj",
                                         "energy_memory_fj" };
    const uint64_t counts[] = { grid_.link_flits(), grid_.router_flits(), lookups_, hits + misses,
                                memory_lines_ };
    const uint64_t *costs = config_.energy_fj;
    if (*std::max_element(costs, costs + MESH_EVENT_COUNT) > 0) {
        report("energy_fj",
               std::inner_product(costs, costs + MESH_EVENT_COUNT, counts, uint64_t{ 0 }));
        for (unsigned event = 0; event < MESH_EVENT_COUNT; event++)
            report(names[event], counts[event] * costs[event]);
    }

    grid_.statistics(report);
    for (unsigned node = 0; node < slices_.size(); node++) {
        std::string name = "node_" + grid_.name_of(node);
        report((name + "_l2_hits").c_str(), slices_[node].hits);
        report((name + "_l2_misses").c_str(), slices_[node].misses);
    }
}

/* The counts of a mesh of another shape mean nothing here, so they start again. */
void MeshModule::checkpoint(tactus_state *state)
{
    Network::checkpoint(state);
    unsigned columns = config_.columns, rows = config_.rows;
    TACTUS_STATE(state, "columns", columns);
    TACTUS_STATE(state, "rows", rows);
    if (tactus_state_restoring(state))
        reset();
    if (columns != config_.columns || rows != config_.rows)
        return;
    TACTUS_STATE(state, "lookups", lookups_);
    TACTUS_STATE(state, "writebacks", writebacks_);
    TACTUS_STATE(state, "memory_lines", memory_lines_);
    TACTUS_STATE_MEMBERS(state, "hits", slices_, slices_.size(), hits, UINT64_MAX);
    TACTUS_STATE_MEMBERS(state, "misses", slices_, slices_.size(), misses, UINT64_MAX);
    tactus_state_numbers(state, "core_nodes", core_nodes_.data(), sizeof core_nodes_[0],
                         core_nodes_.size(), sizeof core_nodes_[0], slices_.size() - 1);
    grid_.checkpoint(state);
    for (unsigned node = 0; config_.slice.size && !state_is_cold(state) && node < slices_.size();
         node++)
        cache_checkpoint(slices_[node].tags.get(), ("slice " + grid_.name_of(node)).c_str(), state);
}

} // namespace tactus

bus_module *bus_add_mesh(bus_kernel *kernel, const char *name, const bus_mesh_config *config,
                         tactus_error *error)
{
    return tactus::add_network(kernel, name, error, [&](const char *legal) {
        return std::make_unique<tactus::MeshModule>(legal, *config, kernel->agenda);
    });
}
