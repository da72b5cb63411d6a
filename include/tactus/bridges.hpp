/*
 * Bridges from a TLM target socket to the pins of an APB or AXI4-Lite peripheral, whose clock and
 * reset they drive. They need only SystemC, and work in any sc_main. See docs/rtl.md.
 */
#ifndef TACTUS_BRIDGES_HPP
#define TACTUS_BRIDGES_HPP

#include "tactus/pins.hpp"

#include <tlm>
#include <tlm_utils/simple_target_socket.h>

#include <deque>
#include <optional>
#include <sstream>

namespace tactus
{

struct BridgeOptions {
    sc_core::sc_time period{ 10, sc_core::SC_NS };
    /*
     * The clock stops after this many cycles with no access and `busy` low. By default that is 1 if
     * `busy` is connected, and otherwise the clock never stops.
     */
    std::optional<uint64_t> idle_cycles;
    unsigned data_bits = 0; /* 8, 16, 32 or 64; by default, all that the ports' type holds */
    uint64_t timeout_cycles = 1000; /* of one transfer */
    unsigned reset_cycles = 4;
    /* Without strobes, a partial write fills the other lanes with zeros, and is not refused. */
    bool widen_writes = false;
};

/*
 * What the protocols share. The clock rises at multiples of the period, stopped in between or not,
 * so stopping it changes no access's timing. The other pins change only while it is low.
 */
class Bridge : public sc_core::sc_module
{
    friend class ApbBridge;
    friend class AxiLiteBridge;

    std::vector<Pin *> pins_;

public:
    tlm_utils::simple_target_socket<Bridge> socket{ "socket" };
    OutputPin clock{ pins_, "clock", Pin::required };
    OutputPin reset_n{ pins_, "reset_n", Pin::optional };
    OutputPin reset{ pins_, "reset", Pin::optional }; /* the same, active high */
    InputPin busy{ pins_, "busy", Pin::optional };

    /* As at the start. A transaction that has begun is finished first. */
    void reset_peripheral()
    {
        wants_reset_ = true;
        wake_.notify(sc_core::SC_ZERO_TIME);
    }

    /* The rising edges so far. */
    uint64_t cycles() const
    {
        return cycles_;
    }

private:
    /* One word of the bus. */
    struct Transfer {
        bool write;
        uint64_t address, data, strobes;
    };

    Bridge(const sc_core::sc_module_name &name, const BridgeOptions &options)
        : sc_module(name), options_(options)
    {
        socket.register_b_transport(this, &Bridge::transport);
        SC_THREAD(run);
    }

    /* Leaves the bus idle. Gives TLM_INCOMPLETE_RESPONSE if await() gave up. */
    virtual tlm::tlm_response_status transfer(Transfer &transfer) = 0;

    /* Runs the clock through its next rising edge, at which the inputs are sampled, until it falls.
     */
    void cycle()
    {
        wait(until_edge());
        pulse();
    }

    /*
     * After each cycle, `lacking` gives a pin that has yet to rise, or null at the end. False if
     * the transfer's time is up first.
     */
    template <typename Lacking>
    bool await(Lacking lacking)
    {
        do {
            cycle();
            awaited_ = lacking();
        } while (awaited_ && cycles_ - transfer_start_ < options_.timeout_cycles);
        return !awaited_;
    }

    /* For end_of_elaboration. */
    void check_wiring(const Pin &read_data, const Pin &strobes)
    {
        for (const Pin *pin : pins_)
            if (pin->need_ == Pin::required && !pin->connected())
                return report(std::string("its pin '") + pin->name_ + "' is not connected");
        unsigned bits = options_.data_bits ? options_.data_bits : read_data.bits_;
        if ((bits != 8 && bits != 16 && bits != 32 && bits != 64) || bits > read_data.bits_)
            return report("the data must be 8, 16, 32 or 64 bits wide and fit in '" +
                          std::string(read_data.name_) + "', but is " + std::to_string(bits));
        if (options_.period.value() < 2)
            return report("the clock's period must be at least twice the time resolution");
        width_ = bits / 8;
        writes_lanes_ = strobes.connected() || options_.widen_writes;
        peripheral_ = read_data.model_.empty() ? "the peripheral" : read_data.model_;
        if (busy.connected() && !options_.idle_cycles)
            options_.idle_cycles = 1;
    }

    SC_HAS_PROCESS(Bridge);

    struct Request {
        tlm::tlm_generic_payload &payload;
        std::string timeout;
        bool done;
    };

    void report(const std::string &cause) const
    {
        SC_REPORT_ERROR("tactus/bridge", (name() + (": " + cause)).c_str());
    }

    void transport(tlm::tlm_generic_payload &payload, sc_core::sc_time &delay)
    {
        wait(delay);
        delay = sc_core::SC_ZERO_TIME;
        Request request{ payload, "", false };
        requests_.push_back(&request);
        wake_.notify();
        while (!request.done)
            wait(served_);
        if (!request.timeout.empty())
            report(request.timeout);
    }

    sc_core::sc_time until_edge() const
    {
        return options_.period - sc_core::sc_time_stamp() % options_.period;
    }

    void pulse()
    {
        for (Pin *pin : pins_)
            pin->sample();
        cycles_++;
        clock.write(1);
        wait(sc_core::sc_time::from_value(options_.period.value() / 2));
        clock.write(0);
    }

    void run()
    {
        for (clock.write(0);;) {
            if (wants_reset_) {
                hold_reset();
            } else if (!requests_.empty()) {
                serve(*requests_.front());
                requests_.pop_front();
                served_.notify();
            } else {
                idle();
            }
        }
    }

    void hold_reset()
    {
        wants_reset_ = false;
        reset.write(1);
        reset_n.write(0);
        for (unsigned i = 0; i < options_.reset_cycles; i++)
            cycle();
        reset.write(0);
        reset_n.write(1);
        cycle(); /* AXI allows no transfer at the first edge */
        idle_cycles_ = 0;
    }

    /* Passes one cycle, or stands still, unless there is work first. */
    void idle()
    {
        busy.sample();
        if (busy.sampled()) {
            idle_cycles_ = 0;
        } else if (options_.idle_cycles && idle_cycles_ >= *options_.idle_cycles) {
            return busy.changed_ ? wait(wake_ | *busy.changed_) : wait(wake_);
        }
        sc_core::sc_time edge = sc_core::sc_time_stamp() + until_edge();
        wait(until_edge(), wake_);
        if (sc_core::sc_time_stamp() == edge) {
            pulse();
            idle_cycles_ += !busy.sampled();
        }
    }

    static uint64_t address_of(const tlm::tlm_generic_payload &payload, unsigned byte)
    {
        unsigned streaming_width = payload.get_streaming_width();
        return payload.get_address() + (streaming_width ? byte % streaming_width : byte);
    }

    static bool is_enabled(const tlm::tlm_generic_payload &payload, unsigned byte)
    {
        return !payload.get_byte_enable_ptr() || !payload.get_byte_enable_length() ||
               payload.get_byte_enable_ptr()[byte % payload.get_byte_enable_length()];
    }

    /* A transfer for each run of bytes in one word, until one fails. */
    void serve(Request &request)
    {
        tlm::tlm_generic_payload &payload = request.payload;
        unsigned length = payload.is_read() || payload.is_write() ? payload.get_data_length() : 0;
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
        for (unsigned first = 0, count; first < length && payload.is_response_ok();
             first += count) {
            uint64_t address = address_of(payload, first);
            for (count = 1; first + count < length && (address + count) % width_; count++)
                if (address_of(payload, first + count) != address + count)
                    break;
            payload.set_response_status(serve_word(request, first, count));
        }
        request.done = true;
        idle_cycles_ = 0;
    }

    tlm::tlm_response_status serve_word(Request &request, unsigned first, unsigned count)
    {
        const tlm::tlm_generic_payload &payload = request.payload;
        unsigned char *bytes = payload.get_data_ptr() + first;
        unsigned lane = address_of(payload, first) % width_;
        Transfer word{ payload.is_write(), address_of(payload, first) - lane, 0, 0 };
        for (unsigned i = 0; i < count; i++) {
            if (is_enabled(payload, first + i)) {
                word.strobes |= 1u << (lane + i);
                word.data |= word.write ? uint64_t(bytes[i]) << 8 * (lane + i) : 0;
            }
        }
        if (!word.strobes)
            return tlm::TLM_OK_RESPONSE;
        if (word.write && !writes_lanes_ && word.strobes != (1u << width_) - 1)
            return tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE;

        transfer_start_ = cycles_;
        tlm::tlm_response_status status = transfer(word);
        if (status == tlm::TLM_INCOMPLETE_RESPONSE)
            return give_up(request, word);
        for (unsigned i = 0; i < count && !word.write && status == tlm::TLM_OK_RESPONSE; i++)
            if (is_enabled(payload, first + i))
                bytes[i] = static_cast<unsigned char>(word.data >> 8 * (lane + i));
        return status;
    }

    /* Neither protocol can withdraw a transfer, so only a reset makes the bus usable again. */
    tlm::tlm_response_status give_up(Request &request, const Transfer &word)
    {
        std::ostringstream text;
        text << peripheral_ << " did not raise " << awaited_->name_ << " within "
             << options_.timeout_cycles << " cycles of a " << (word.write ? "write" : "read")
             << " at offset 0x" << std::hex << word.address;
        request.timeout = text.str();
        wants_reset_ = true;
        return tlm::TLM_GENERIC_ERROR_RESPONSE;
    }

    BridgeOptions options_;
    std::string peripheral_;
    unsigned width_ = 4; /* bytes */
    bool writes_lanes_ = false, wants_reset_ = true;
    uint64_t cycles_ = 0, idle_cycles_ = 0, transfer_start_ = 0;
    const InputPin *awaited_ = nullptr;
    std::deque<Request *> requests_;
    sc_core::sc_event wake_, served_;
};

/* APB4. A peripheral of an earlier version leaves the pins that it lacks unconnected. */
class ApbBridge : public Bridge
{
public:
    OutputPin psel{ pins_, "psel", Pin::required };
    OutputPin penable{ pins_, "penable", Pin::required };
    OutputPin pwrite{ pins_, "pwrite", Pin::required };
    OutputPin paddr{ pins_, "paddr", Pin::required };
    OutputPin pwdata{ pins_, "pwdata", Pin::required };
    OutputPin pstrb{ pins_, "pstrb", Pin::optional };
    OutputPin pprot{ pins_, "pprot", Pin::optional };
    InputPin prdata{ pins_, "prdata", Pin::required };
    InputPin pready{ pins_, "pready", Pin::optional, 1 };
    InputPin pslverr{ pins_, "pslverr", Pin::optional };

    explicit ApbBridge(const sc_core::sc_module_name &name, const BridgeOptions &options = {})
        : Bridge(name, options)
    {
    }

private:
    void end_of_elaboration() override
    {
        check_wiring(prdata, pstrb);
    }

    tlm::tlm_response_status transfer(Transfer &word) override
    {
        psel.write(1);
        pwrite.write(word.write);
        paddr.write(word.address);
        pwdata.write(word.data);
        pstrb.write(word.write ? word.strobes : 0);
        cycle();
        penable.write(1);
        bool ready = await([this] { return pready.sampled() ? nullptr : &pready; });
        psel.write(0);
        penable.write(0);
        word.data = prdata.sampled();
        if (!ready)
            return tlm::TLM_INCOMPLETE_RESPONSE;
        return pslverr.sampled() ? tlm::TLM_GENERIC_ERROR_RESPONSE : tlm::TLM_OK_RESPONSE;
    }
};

/* One transfer at a time. */
class AxiLiteBridge : public Bridge
{
public:
    OutputPin awvalid{ pins_, "awvalid", Pin::required };
    OutputPin awaddr{ pins_, "awaddr", Pin::required };
    OutputPin awprot{ pins_, "awprot", Pin::optional };
    InputPin awready{ pins_, "awready", Pin::required };
    OutputPin wvalid{ pins_, "wvalid", Pin::required };
    OutputPin wdata{ pins_, "wdata", Pin::required };
    OutputPin wstrb{ pins_, "wstrb", Pin::optional };
    InputPin wready{ pins_, "wready", Pin::required };
    InputPin bvalid{ pins_, "bvalid", Pin::required };
    InputPin bresp{ pins_, "bresp", Pin::optional };
    OutputPin bready{ pins_, "bready", Pin::required };
    OutputPin arvalid{ pins_, "arvalid", Pin::required };
    OutputPin araddr{ pins_, "araddr", Pin::required };
    OutputPin arprot{ pins_, "arprot", Pin::optional };
    InputPin arready{ pins_, "arready", Pin::required };
    InputPin rvalid{ pins_, "rvalid", Pin::required };
    InputPin rdata{ pins_, "rdata", Pin::required };
    InputPin rresp{ pins_, "rresp", Pin::optional };
    OutputPin rready{ pins_, "rready", Pin::required };

    explicit AxiLiteBridge(const sc_core::sc_module_name &name, const BridgeOptions &options = {})
        : Bridge(name, options)
    {
    }

private:
    void end_of_elaboration() override
    {
        check_wiring(rdata, wstrb);
    }

    /* The bridge's half of a channel's handshake, and the peripheral's. */
    struct Channel {
        OutputPin &ours;
        const InputPin &theirs;
        bool open = true;
    };

    /*
     * Every channel of a transfer opens at once, and closes at its handshake, so the peripheral may
     * take the address and the data in either order. The last channel is the response.
     */
    tlm::tlm_response_status exchange(std::vector<Channel> channels, const InputPin &response,
                                      uint64_t &data)
    {
        enum { slave_error = 2, decode_error = 3 };
        uint64_t code = 0;
        for (Channel &channel : channels)
            channel.ours.write(1);
        bool done = await([&] {
            if (channels.back().open) {
                code = response.sampled();
                data = rdata.sampled();
            }
            const InputPin *awaited = nullptr;
            for (Channel &channel : channels) {
                channel.open = channel.open && !channel.theirs.sampled();
                channel.ours.write(channel.open);
                awaited = channel.open && !awaited ? &channel.theirs : awaited;
            }
            return awaited;
        });
        for (Channel &channel : channels)
            channel.ours.write(0);
        return !done                  ? tlm::TLM_INCOMPLETE_RESPONSE
               : code == slave_error  ? tlm::TLM_GENERIC_ERROR_RESPONSE
               : code == decode_error ? tlm::TLM_ADDRESS_ERROR_RESPONSE
                                      : tlm::TLM_OK_RESPONSE;
    }

    tlm::tlm_response_status transfer(Transfer &word) override
    {
        (word.write ? awaddr : araddr).write(word.address);
        if (!word.write)
            return exchange({ { arvalid, arready }, { rready, rvalid } }, rresp, word.data);
        wdata.write(word.data);
        wstrb.write(word.strobes);
        return exchange({ { awvalid, awready }, { wvalid, wready }, { bready, bvalid } }, bresp,
                        word.data);
    }
};

} // namespace tactus

#endif
