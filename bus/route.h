/*
 * The way from an initiator to the target that it is bound to. If that is a router and the last
 * transaction went to the registers of a plug-in's model, the next one there skips the decoding.
 */
#ifndef TACTUS_BUS_ROUTE_H
#define TACTUS_BUS_ROUTE_H

#include "bus/target.h"

namespace tactus
{

class ForeignTarget;
class Router;

class Route
{
public:
    void lead_to(Target &target);

    /* Null until it leads somewhere. */
    Target *target() const
    {
        return target_;
    }

    /* Whether send_straight may take it: one beat, with data, to the same model again. */
    bool is_straight(const Payload &payload) const;
    void send_straight(Payload &payload, sc_core::sc_time &delay);
    void send(Payload &payload, sc_core::sc_time &delay);

private:
    Target *target_ = nullptr;
    Router *router_ = nullptr; /* the target, if it adds no time to one beat */
    ForeignTarget *model_ = nullptr;
    uint64_t first_ = 0; /* of the model's addresses */
    unsigned width_ = 0; /* of a beat; 0 while no model is known */
};

} // namespace tactus

#endif
