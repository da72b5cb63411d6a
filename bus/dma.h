/*
 * A C device as an initiator: its sockets, and the thread in which its hooks may wait for a target.
 *
 * A hook that waits is still running, so the hooks of such a device take turns: a transaction, a
 * wake-up or an input that comes meanwhile is served after it.
 */
#ifndef TACTUS_BUS_DMA_H
#define TACTUS_BUS_DMA_H

#include "bus/target.h"

#include <deque>
#include <tlm_utils/simple_initiator_socket.h>

namespace tactus
{

class Dma : public sc_core::sc_module
{
public:
    using Socket = tlm_utils::simple_initiator_socket_optional<Dma>;

    sc_core::sc_vector<Socket> sockets; /* one for each TACTUS_INITIATOR parameter, in order */

    Dma(const sc_core::sc_module_name &name, size_t count, Agenda &agenda);

    /* From anywhere: calls a hook in this module's thread, in its turn. */
    void post(std::function<void()> hook);

    /* Calls a hook in the caller's thread, in its turn. False if it may not wait for that. */
    bool call(bool may_wait, const std::function<void()> &hook);

    /* Starts at `time_ps`, and moves that on to the end of the transfer. */
    bool transfer(size_t index, bool write, uint64_t address, uint8_t *data, size_t size,
                  uint64_t &time_ps) noexcept;

private:
    SC_HAS_PROCESS(Dma);
    void start_of_simulation() override;
    void serve();
    tlm::tlm_response_status send(Socket &socket, Payload &payload, uint64_t &time_ps);

    Agenda &agenda_;
    std::deque<std::function<void()>> posted_;
    sc_core::sc_event posting_, turn_over_;
    sc_core::sc_process_handle caller_; /* of the running hook */
    bool busy_ = false, bound_ = false;
    std::exception_ptr exception_; /* from a target, held until the hook has returned */
};

} // namespace tactus

#endif
