/* Memory-managed payloads that stand in for an initiator's own, which may have no manager. */
#ifndef TACTUS_BUS_PAYLOAD_POOL_H
#define TACTUS_BUS_PAYLOAD_POOL_H

#include <functional>
#include <memory>
#include <tlm>
#include <vector>

namespace tactus
{

class PayloadPool : tlm::tlm_mm_interface
{
public:
    using Payload = tlm::tlm_generic_payload;
    using Maker = std::function<Payload *()>;

    /* For as long as it lasts, a payload with the original's attributes, data and extensions. */
    class Loan
    {
    public:
        Loan(PayloadPool &pool, Payload &original) : payload(pool.take()), original_(original)
        {
            payload.acquire();
            payload.set_command(original.get_command());
            payload.set_address(original.get_address());
            payload.set_data_ptr(original.get_data_ptr());
            payload.set_data_length(original.get_data_length());
            payload.set_streaming_width(original.get_streaming_width());
            payload.set_byte_enable_ptr(original.get_byte_enable_ptr());
            payload.set_byte_enable_length(original.get_byte_enable_length());
            payload.set_dmi_allowed(false);
            payload.set_response_status(tlm::TLM_INCOMPLETE_RESPONSE);
            for (unsigned i = 0; i < tlm::max_num_extensions(); i++)
                if (tlm::tlm_extension_base *extension = extension_of(original, i))
                    payload.set_extension(i, extension);
        }

        /* The target may keep the payload for longer, but not what belongs to the original. */
        ~Loan()
        {
            original_.set_response_status(payload.get_response_status());
            original_.set_dmi_allowed(payload.is_dmi_allowed());
            for (unsigned i = 0; i < tlm::max_num_extensions(); i++)
                if (payload.get_extension(i) == extension_of(original_, i))
                    payload.set_extension(i, nullptr);
            payload.release();
        }

        Loan(const Loan &) = delete;
        Loan &operator=(const Loan &) = delete;

        Payload &payload;

    private:
        Payload &original_;
    };

    explicit PayloadPool(Maker make = [] { return new Payload; }) : make_(std::move(make))
    {
    }

    /* An extension that was not set as automatic is its setter's to free. */
    ~PayloadPool() override
    {
        for (const auto &payload : all_) {
            payload->reset();
            for (unsigned i = 0; i < tlm::max_num_extensions(); i++)
                if (extension_of(*payload, i))
                    payload->set_extension(i, nullptr);
        }
    }

private:
    /* A plug-in may bring new kinds of extension after the payload was made. */
    static tlm::tlm_extension_base *extension_of(Payload &payload, unsigned index)
    {
        payload.resize_extensions();
        return payload.get_extension(index);
    }

    Payload &take()
    {
        if (idle_.empty()) {
            idle_.push_back(all_.emplace_back(make_()).get());
            idle_.back()->set_mm(this);
        }
        Payload &payload = *idle_.back();
        idle_.pop_back();
        payload.resize_extensions();
        return payload;
    }

    void free(Payload *payload) override
    {
        payload->reset();
        idle_.push_back(payload);
    }

    Maker make_;
    std::vector<std::unique_ptr<Payload>> all_;
    std::vector<Payload *> idle_;
};

} // namespace tactus

#endif
