/* What tactus reads from a generic payload, and the extensions that it puts on one. */
#ifndef TACTUS_BUS_PAYLOAD_H
#define TACTUS_BUS_PAYLOAD_H

#include <algorithm>
#include <cstdint>
#include <tlm>
#include <utility>

struct cpu_coherence;

namespace tactus
{

using Payload = tlm::tlm_generic_payload;

/* An extension that a target may ignore. It is a plain value. */
template <typename Kind>
struct Ignorable : tlm::tlm_extension<Kind> {
    tlm::tlm_extension_base *clone() const override
    {
        return new Kind(static_cast<const Kind &>(*this));
    }

    void copy_from(const tlm::tlm_extension_base &other) override
    {
        static_cast<Kind &>(*this) = static_cast<const Kind &>(other);
    }
};

/* The transaction only moves data, so nothing should time or count it. */
struct Untimed : Ignorable<Untimed> {
};

inline bool is_timed(const Payload &payload)
{
    return !payload.get_extension<Untimed>();
}

/* A core sent the transaction, perhaps for a line that others held. */
struct Origin : Ignorable<Origin> {
    unsigned core = 0;
    const cpu_coherence *coherence = nullptr; /* an upgrade comes as TLM_IGNORE_COMMAND */
};

/* A device sent the transaction, so cores must hear of what it writes. */
struct FromDevice : Ignorable<FromDevice> {
    bool announced = false;
};

/* True once for a device's write: the first module on its way back announces it. */
inline bool takes_announcing(const Payload &payload)
{
    FromDevice *mark = payload.is_write() ? payload.get_extension<FromDevice>() : nullptr;
    return mark && !std::exchange(mark->announced, true);
}

/* In a request for direct access: memory says so here, even if it refuses. */
struct MemoryQuery : Ignorable<MemoryQuery> {
    bool is_memory = false;
};

/* How many addresses a transaction covers. Many initiators leave the streaming width at zero. */
inline unsigned span_of(const Payload &payload)
{
    unsigned width = payload.get_streaming_width();
    return width ? std::min(width, payload.get_data_length()) : payload.get_data_length();
}

inline bool is_enabled(const Payload &payload, unsigned position)
{
    const unsigned char *enables = payload.get_byte_enable_ptr();
    unsigned count = payload.get_byte_enable_length();
    return !enables || count == 0 || enables[position % count] != TLM_BYTE_DISABLED;
}

/* Sets every attribute, so that nothing of a payload's last use is left. */
void prepare(Payload &payload, bool write, uint64_t address, void *data, unsigned size);

/* False for a grant that cannot be used, such as one that leaves out the address asked for. */
bool is_usable(const tlm::tlm_dmi &grant, uint64_t address);

} // namespace tactus

#endif
