/* Sends a device's reads and writes as transactions, and gives its hooks their turns. */
#include "bus/dma.h"

using namespace sc_core;

namespace tactus
{

/* No burst crosses a multiple of this, as on AXI, so none runs from one target into the next. */
constexpr uint64_t longest_burst = 4096;

Dma::Dma(const sc_module_name &name, size_t count, Agenda &agenda)
    : sc_module(name), sockets("socket", count), agenda_(agenda)
{
    if (count > 0) {
        SC_THREAD(serve);
        set_stack_size(1 << 20);
    }
}

void Dma::start_of_simulation()
{
    bound_ = true;
}

void Dma::post(std::function<void()> hook)
{
    posted_.push_back(std::move(hook));
    posting_.notify();
    agenda_.begin_hook();
    agenda_.line_changed(); /* no core goes on before the hook has begun */
}

void Dma::serve()
{
    for (;; wait(posting_)) {
        for (; !posted_.empty(); posted_.pop_front()) {
            call(true, posted_.front());
            agenda_.end_hook();
        }
    }
}

bool Dma::call(bool may_wait, const std::function<void()> &hook)
{
    if (busy_ && (!may_wait || !in_thread() || caller_ == sc_get_current_process_handle()))
        return false;
    while (busy_)
        wait(turn_over_);

    busy_ = true;
    caller_ = sc_get_current_process_handle();
    agenda_.begin_hook();
    std::exception_ptr thrown;
    try {
        hook();
    } catch (...) {
        thrown = std::current_exception();
    }
    if (exception_)
        thrown = std::exchange(exception_, nullptr);
    busy_ = false;
    agenda_.end_hook();
    turn_over_.notify(SC_ZERO_TIME);
    if (thrown)
        std::rethrow_exception(thrown);
    return true;
}

tlm::tlm_response_status Dma::send(Socket &socket, Payload &payload, uint64_t &time_ps)
{
    uint64_t first = payload.get_address();
    unsigned length = payload.get_data_length();
    bool write = payload.is_write();
    auto *mark = new FromDevice; /* the payload frees it */
    payload.set_extension(mark);

    if (in_thread()) {
        sc_time delay = to_time(std::max(time_ps, agenda_.now_ps()) - agenda_.now_ps());
        socket->b_transport(payload, delay);
        time_ps = std::max(time_ps, agenda_.now_ps() + to_ps(delay));
    } else {
        payload.set_response_status(socket->transport_dbg(payload) == length
                                        ? tlm::TLM_OK_RESPONSE
                                        : tlm::TLM_GENERIC_ERROR_RESPONSE);
    }
    /* Only foreign models lie on the way, so the cores are taken to share the device's addresses.
     */
    if (write && payload.is_response_ok() && !mark->announced)
        for (cpu *processor : agenda_.processors)
            cpu_note_write(processor, first, first + length - 1);
    return payload.get_response_status();
}

bool Dma::transfer(size_t index, bool write, uint64_t address, uint8_t *data, size_t size,
                   uint64_t &time_ps) noexcept
{
    if (!bound_ || sockets[index].size() == 0 || exception_ || (size && size - 1 > ~address))
        return false;
    try {
        for (uint64_t done = 0, burst = longest_burst; done < size;) {
            uint64_t part = std::min(size - done, burst - (address + done) % burst);
            Payload payload;
            prepare(payload, write, address + done, data + done, part);
            tlm::tlm_response_status status = send(sockets[index], payload, time_ps);
            if (status == tlm::TLM_OK_RESPONSE)
                done += part;
            else if (status == tlm::TLM_BURST_ERROR_RESPONSE && part > 1)
                burst /= 2; /* the target takes only shorter ones */
            else
                return false;
        }
        return true;
    } catch (...) {
        exception_ = std::current_exception();
        return false;
    }
}

} // namespace tactus
