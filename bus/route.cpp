/* Callers that are flattened get the straight way as one function, with no call but the model's. */
#include "bus/route.h"

#include "bus/foreign_target.h"
#include "bus/router.h"

using namespace sc_core;

namespace tactus
{

void Route::lead_to(Target &target)
{
    target_ = &target;
    auto *router = typeid(target) == typeid(Router) ? static_cast<Router *>(&target) : nullptr;
    router_ = router && router->latency_ps_ == 0 ? router : nullptr;
}

bool Route::is_straight(const Payload &payload) const
{
    unsigned length = payload.get_data_length();
    return length - 1 < width_ && model_->is_plain(payload.get_address() - first_, length) &&
           payload.get_streaming_width() == length && payload.get_data_ptr() &&
           !payload.get_byte_enable_ptr();
}

void Route::send_straight(Payload &payload, sc_time &delay)
{
    uint64_t address = payload.get_address();
    unsigned length = payload.get_data_length();
    payload.set_address(address - first_);
    model_->transport_plain(payload, delay);
    payload.set_address(address);
    router_->count(payload, length);
}

[[gnu::noinline]] void Route::send(Payload &payload, sc_time &delay)
{
    target_->serve(payload, delay);
    const Router::Mapping *mapping = router_ ? router_->recent_ : nullptr;
    if (!mapping || !mapping->model || mapping->model->tap || router_->tap ||
        mapping->last - mapping->first < mapping->model->device.layout.size - 1)
        return;
    model_ = mapping->model;
    first_ = mapping->first;
    width_ = router_->width_;
}

} // namespace tactus
