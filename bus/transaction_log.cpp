/* Writes a line for each transaction that reaches a chosen component. */
#include "bus/recorder_private.h"

#include <cinttypes>

namespace tactus
{

class TransactionLog : public bus_recorder
{
public:
    TransactionLog(bus_kernel &kernel, const char *choice, FILE *out)
        : agenda_(kernel.agenda), out_(out)
    {
        for (const auto &module : kernel.modules) {
            const auto *carrier = module->as<DeviceModule>();
            bool usual = carrier && carrier->device.type->storage == TACTUS_STORAGE_REGISTERS;
            if (module->as<Target>() && (choice || usual))
                targets_[module->module->name()] = module->as<Target>();
        }
        if (choice)
            keep_chosen(targets_, choice, "router, cache or device");
        fputs("# tactus transactions 1\n"
              "# time_ns duration_ns component command address size register data response\n",
              out);
        for (const auto &entry : targets_)
            entry.second->tap = [this, target = entry.second](auto &&...transaction) {
                write(*target, transaction...);
            };
    }

    ~TransactionLog() override
    {
        for (const auto &entry : targets_)
            entry.second->tap = nullptr;
    }

private:
    void write_time(uint64_t time_ps)
    {
        fprintf(out_, "%" PRIu64 ".%03" PRIu64 " ", time_ps / 1000, time_ps % 1000);
    }

    /* The one that holds the first byte. */
    void write_register(const Target &target, const Payload &payload)
    {
        const auto *carrier = dynamic_cast<const DeviceModule *>(&target);
        register_slot slot;
        if (!carrier || !register_find(&carrier->device,
                                       register_offset(&carrier->device, payload.get_address(),
                                                       span_of(payload)),
                                       payload.is_write(), &slot)) {
            fputc('-', out_);
            return;
        }
        fputs(slot.entry->name, out_);
        if (slot.entry->count > 1)
            fprintf(out_, "[%u]", slot.index);
        if (slot.first_byte)
            fprintf(out_, "+%u", slot.first_byte);
    }

    /* Up to eight bytes make a little-endian number. More are in the order of their addresses. */
    void write_data(const Payload &payload)
    {
        unsigned length = payload.get_data_length();
        if (length == 0 ||
            !(payload.is_write() || (payload.is_read() && payload.is_response_ok()))) {
            fputc('-', out_);
            return;
        }
        bool is_number = length <= sizeof(uint64_t);
        fputs(is_number ? "0x" : "", out_);
        for (unsigned i = 0; i < length; i++) {
            unsigned position = is_number ? length - 1 - i : i;
            if (is_enabled(payload, position))
                fprintf(out_, "%02x", payload.get_data_ptr()[position]);
            else
                fputs("..", out_);
        }
    }

    void write(const Target &target, const Payload &payload, uint64_t start_ps, uint64_t end_ps)
    {
        /* By tlm_response_status, from 1 down. */
        static const char *const responses[] = {
            "ok",          "incomplete",       "generic_error", "address_error", "command_error",
            "burst_error", "byte_enable_error"
        };
        if (!is_timed(payload))
            return;
        write_time(start_ps + (agenda_.now_ps() - kernel_time_ps()));
        write_time(std::max(end_ps, start_ps) - start_ps);
        const char *command = payload.is_write() ? "write" : payload.is_read() ? "read" : "ignore";
        fprintf(out_, "%s %s 0x%llx %u ", target.name(), command, payload.get_address(),
                payload.get_data_length());
        write_register(target, payload);
        fputc(' ', out_);
        write_data(payload);
        size_t response = tlm::TLM_OK_RESPONSE - payload.get_response_status();
        fprintf(out_, " %s\n", response < std::size(responses) ? responses[response] : "unknown");
    }

    const Agenda &agenda_;
    FILE *out_;
    std::map<std::string, Target *> targets_;
};

} // namespace tactus

bus_recorder *bus_record_transactions(bus_kernel *kernel, const char *choice, FILE *out,
                                      tactus_error *error)
{
    return tactus::make_recorder<tactus::TransactionLog>(*kernel, choice, out, error);
}

void bus_recorder_finish(bus_recorder *recorder)
{
    delete recorder;
}
