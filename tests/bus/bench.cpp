/* The bench of tests/support/bench.h: a DeviceModule used as in someone's own sc_main. */
#include "bus/device_module.h"
#include "harness.h"

#include "bench.h"

#include <memory>

using namespace sc_core;
using namespace tactus;

namespace
{

struct Bench {
    Context context;
    std::unique_ptr<tactus_device, void (*)(tactus_device *)> device;
    Agenda agenda;
    DeviceModule module;
    Initiator initiator{ "initiator" };
    sc_vector<sc_signal<bool>> outputs, inputs;
    std::optional<Memory> memory;

    explicit Bench(tactus_device *taken)
        : device(taken, device_destroy), module("device", *taken, agenda),
          outputs("output", taken->signal_count), inputs("input", taken->layout.input_count)
    {
        initiator.socket.bind(module.socket);
        for (unsigned i = 0; i < outputs.size(); i++)
            module.outputs[i].bind(outputs[i]);
        for (unsigned i = 0; i < inputs.size(); i++)
            module.inputs[taken->layout.first_input + i].bind(inputs[i]);
        if (taken->initiator_count == 0)
            return;
        module.dma.sockets[0].bind(memory.emplace("memory", BENCH_MEMORY_SIZE).socket);
        memory->before_transport = [](Payload &payload, sc_time &) {
            if (payload.get_address() >= BENCH_MEMORY_SIZE)
                payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
        };
    }
};

Bench *bench;

} // namespace

bool bench_open(tactus_device *device, tactus_error *error)
{
    bench_close();
    bench = new Bench(device);
    if (!bench->module.open(error))
        return false;
    run_deltas();
    return true;
}

void bench_close()
{
    delete std::exchange(bench, nullptr);
}

bool bench_transport(bench_access *access)
{
    Payload payload;
    prepare(payload, access->write, access->offset, access->data, access->size);
    if (access->streaming_width)
        payload.set_streaming_width(access->streaming_width);
    payload.set_byte_enable_ptr(const_cast<uint8_t *>(access->enables));
    payload.set_byte_enable_length(access->enable_count);
    access->delay_ps = bench->initiator.send(payload, access->delay_ps);
    return payload.is_response_ok();
}

unsigned bench_debug(bool write, uint64_t offset, void *data, unsigned size)
{
    return bench->initiator.debug(write, offset, data, size);
}

uint8_t *bench_memory()
{
    return bench->memory->bytes.data();
}

void bench_checkpoint(void *, tactus_state *state)
{
    bench->module.checkpoint(state);
}

void bench_advance(uint64_t time_ps)
{
    sc_start(to_time(time_ps));
    run_deltas();
}

uint64_t bench_now()
{
    return kernel_time_ps();
}

void bench_reset()
{
    bench->module.reset();
    run_deltas();
}

void bench_poll()
{
    bench->module.poll();
    run_deltas();
}

bool bench_output(unsigned index)
{
    return bench->outputs.at(index).read();
}

void bench_input(unsigned line, bool level)
{
    bench->inputs.at(line - bench->device->layout.first_input).write(level);
    run_deltas();
}

bool bench_stopped(bus_stop *stop)
{
    std::optional<bus_stop> request = bench->agenda.take_stop();
    if (request)
        *stop = *request;
    return request.has_value();
}

bool bench_awaits_input()
{
    return bench->module.awaited_descriptor >= 0;
}
