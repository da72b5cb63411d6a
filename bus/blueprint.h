/* All that a plug-in has said of a SystemC model, and the device type that stands for it. */
#ifndef TACTUS_BUS_BLUEPRINT_H
#define TACTUS_BUS_BLUEPRINT_H

#include "bus/device_private.h"
#include "bus/plugin.h"
#include "tactus/plugin_detail.hpp"

#include <deque>

namespace tactus
{

struct Blueprint;

/* The type of a device for one target socket. The model's own is that of the first, if any. */
struct ForeignType {
    tactus_device_type device; /* first, so that a pointer to it is one to the whole */
    const Blueprint *blueprint;
    size_t socket;
    tactus_device *owner; /* of a further socket */
};

/* Such a device's state. The model's own goes on with its values, and its further sockets' types.
 */
struct ForeignState {
    tactus_device *device;
    bool withholds_storage;
};

struct Blueprint : detail::Description {
    struct Socket {
        const char *name;
        detail::Number size;
        Plugger plugger;
        tactus_storage storage = TACTUS_STORAGE_REGISTERS;
        detail::Number timing_only = false, non_blocking = false;
        std::optional<detail::Number> synchronised;
        std::function<void(tlm::tlm_generic_payload &)> hook;
    };

    template <typename T>
    struct Group {
        detail::Number number; /* how many, or how many hertz */
        detail::Ports<T> ports;
    };

    struct Reset {
        bool active;
        detail::Ports<bool> ports;
    };

    ForeignType type = {};
    std::vector<tactus_parameter> parameters;
    std::vector<const char *> preset_texts; /* by parameter */
    Maker maker;
    std::vector<Socket> sockets{ 1, Socket{ nullptr, 0 } }; /* the first may have no plugger */
    std::vector<Jacker> initiators;
    std::vector<Group<bool>> outputs;
    std::vector<Group<bool>> inputs, clocks;
    std::vector<Group<sc_core::sc_time>> periods;
    std::vector<Reset> resets;
    uint64_t reset_ps = 0;
    std::vector<Tie> ties;
    std::string compatible;
    std::function<void(tactus_tree *, const uint64_t *)> describer;
    std::function<void(void *)> reset_hook;
    std::function<void(void *, tactus_state *)> checkpoint_hook;

    std::deque<std::string> texts;
    std::deque<std::vector<const char *>> choices;

    const char *keep(const std::string &text);
    /* Brings `type` up to date. */
    void derive_type();
};

inline const ForeignType &foreign_type(const tactus_device &device)
{
    return *reinterpret_cast<const ForeignType *>(device.type);
}

inline ForeignState &foreign_state(const tactus_device &device)
{
    return *static_cast<ForeignState *>(device.state);
}

/* Of the model's parameters, one word each. */
inline const uint64_t *foreign_values(const tactus_device &device)
{
    const tactus_device *owner = foreign_type(device).owner;
    return reinterpret_cast<const uint64_t *>(&foreign_state(owner ? *owner : device) + 1);
}

} // namespace tactus

#endif
