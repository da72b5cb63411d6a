/* The memory below a cache that holds only tags: what may be cached, and a line's way to and fro.
 */
#ifndef TACTUS_BUS_LINE_STORE_H
#define TACTUS_BUS_LINE_STORE_H

#include "bus/target.h"

namespace tactus
{

class LineStore
{
public:
    std::function<void(Payload &payload, sc_core::sc_time &delay)> transport;
    std::function<bool(Payload &payload, tlm::tlm_dmi &grant)> direct;

    bool is_cacheable(uint64_t first, uint64_t last, bool write);
    void move_line(uint64_t line, unsigned size, bool write, sc_core::sc_time &delay);

    /* Moves the data of a transaction that the cache has served. */
    void pass_untimed(Payload &payload, sc_core::sc_time delay) const;

    /* Direct access has been withdrawn. */
    void forget(uint64_t first, uint64_t last);

private:
    uint8_t *storage_of(uint64_t first, uint64_t last, bool write);

    tlm::tlm_dmi storage_; /* the last grant */
};

} // namespace tactus

#endif
