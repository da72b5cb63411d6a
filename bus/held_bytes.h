/*
 * The data that caches would hold of a foreign memory that grants no pointer. The caches have only
 * tags; with this their hits need not reach the model, which sees just fills and write-backs.
 */
#ifndef TACTUS_BUS_HELD_BYTES_H
#define TACTUS_BUS_HELD_BYTES_H

#include "bus/target.h"
#include "tactus/state.h"

#include <map>

namespace tactus
{

class HeldBytes
{
public:
    /* Serves a hit, unless one of its bytes has not come by before. */
    bool serve(Payload &payload);

    /* Keeps bytes that the model does not have yet. */
    void write(const Payload &payload);

    /* The model has answered. A read gets the bytes that are newer here. */
    void reconcile(Payload &payload);

    /* The same for a debug read, of which the model served `done` bytes. Returns how many are. */
    unsigned complete(Payload &payload, unsigned done);

    bool has_newer(uint64_t first, uint64_t last) const;

    /* Forgets a range, after putting what is newer through a pointer to its start, if one is given.
     */
    void give_up(uint64_t first, uint64_t last, uint8_t *storage);

    void checkpoint(tactus_state *state);

private:
    enum Mark : uint8_t { unknown, same, newer };
    static constexpr uint64_t page_size = 4096;

    struct Page {
        uint8_t bytes[page_size];
        Mark marks[page_size];
    };

    /* Calls `visit(data, held, mark)` for each enabled byte. */
    template <typename Visit>
    void each_byte(const Payload &payload, Visit visit);

    std::map<uint64_t, Page> pages_; /* by number */
};

} // namespace tactus

#endif
