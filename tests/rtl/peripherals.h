/* For tests: pin-level memories on APB and AXI4-Lite, which hold the bridge to the protocol. */
#ifndef TACTUS_TESTS_PERIPHERALS_H
#define TACTUS_TESTS_PERIPHERALS_H

#include "tactus/bridges.hpp"

#include <array>

#include "test.h"

using sc_core::sc_in;
using sc_core::sc_out;

/* Offsets that are not memory. A write to COUNTDOWN keeps it busy for that many cycles. */
enum : uint64_t { MEMORY_SIZE = 0x40, COUNTDOWN = 0x40, FAILS = 0x48, ABSENT = 0x50, HANGS = 0x58 };

template <typename T>
uint64_t number(const sc_in<T> &port)
{
    if constexpr (std::is_integral_v<T>)
        return port.read();
    else
        return port.read().to_uint64();
}

class Peripheral : public sc_core::sc_module
{
public:
    sc_in<bool> clk{ "clk" }, rst_n{ "rst_n" };
    sc_out<bool> busy{ "busy" };

    std::array<uint8_t, MEMORY_SIZE> bytes{};
    std::vector<uint64_t> addresses; /* of every transfer */
    unsigned violations = 0, cycles_in_reset = 0;
    sc_core::sc_time expired;

protected:
    Peripheral(const sc_core::sc_module_name &name, unsigned width) : sc_module(name), width_(width)
    {
        SC_METHOD(on_edge);
        sensitive << clk.pos();
        dont_initialize();
    }

    virtual void clear() = 0;
    virtual void step() = 0;

    uint64_t access(uint64_t address, uint64_t data, uint64_t strobes)
    {
        addresses.push_back(address);
        violations += address % width_ != 0;
        if (address == COUNTDOWN && strobes)
            countdown_ = data;
        uint64_t value = 0;
        for (unsigned lane = 0; lane < width_ && address < MEMORY_SIZE; lane++) {
            if (strobes >> lane & 1)
                bytes.at(address + lane) = static_cast<uint8_t>(data >> 8 * lane);
            value |= uint64_t(bytes.at(address + lane)) << 8 * lane;
        }
        return value;
    }

private:
    SC_HAS_PROCESS(Peripheral);

    void on_edge()
    {
        if (countdown_ && --countdown_ == 0)
            expired = sc_core::sc_time_stamp();
        cycles_in_reset += !rst_n;
        rst_n ? step() : clear();
        busy = countdown_ != 0;
    }

    unsigned width_;
    uint64_t countdown_ = 0;
};

template <typename Data, typename Small>
class ApbMemory : public Peripheral
{
public:
    sc_in<bool> psel{ "psel" }, penable{ "penable" }, pwrite{ "pwrite" };
    sc_in<Small> paddr{ "paddr" }, pstrb{ "pstrb" };
    sc_in<Data> pwdata{ "pwdata" };
    sc_out<Data> prdata{ "prdata" };
    sc_out<bool> pready{ "pready" }, pslverr{ "pslverr" };
    unsigned wait_states = 0;

    ApbMemory(const sc_core::sc_module_name &name, unsigned width) : Peripheral(name, width)
    {
    }

    void connect(tactus::ApbBridge &bridge, bool strobes = true)
    {
        bridge.clock(clk);
        bridge.reset_n(rst_n);
        bridge.psel(psel);
        bridge.penable(penable);
        bridge.pwrite(pwrite);
        bridge.paddr(paddr);
        bridge.pwdata(pwdata);
        bridge.prdata(prdata);
        bridge.pready(pready);
        bridge.pslverr(pslverr);
        strobes ? bridge.pstrb(pstrb) : pstrb(all_lanes_);
    }

private:
    void clear() override
    {
        violations += psel;
        accessing_ = false;
    }

    /* Outputs hold rubbish in every cycle but the last of a transfer. */
    void step() override
    {
        std::array<uint64_t, 4> request{ pwrite, number(paddr), number(pwdata), number(pstrb) };
        violations += penable != accessing_ || (accessing_ && (!psel || request != request_));
        if (!accessing_)
            waited_ = 0;
        accessing_ = psel && !(accessing_ && pready);
        request_ = request;
        bool ready = accessing_ && waited_++ == wait_states && request[1] != HANGS;
        pready = ready;
        pslverr = !ready || request[1] == FAILS;
        prdata = Data(ready ? access(request[1], request[2], pwrite ? request[3] : 0) : 0x5a);
    }

    sc_core::sc_signal<Small> all_lanes_{ "all_lanes", Small(0xff) };
    std::array<uint64_t, 4> request_{};
    bool accessing_ = false;
    unsigned waited_ = 0;
};

/* Each channel is ready, or answers, at random. */
template <typename Data>
class AxiMemory : public Peripheral
{
public:
    sc_in<bool> awvalid{ "awvalid" }, wvalid{ "wvalid" }, bready{ "bready" };
    sc_in<bool> arvalid{ "arvalid" }, rready{ "rready" };
    sc_out<bool> awready{ "awready" }, wready{ "wready" }, bvalid{ "bvalid" };
    sc_out<bool> arready{ "arready" }, rvalid{ "rvalid" };
    sc_in<uint32_t> awaddr{ "awaddr" }, araddr{ "araddr" }, wstrb{ "wstrb" };
    sc_in<Data> wdata{ "wdata" };
    sc_out<Data> rdata{ "rdata" };
    sc_out<uint32_t> bresp{ "bresp" }, rresp{ "rresp" };

    AxiMemory(const sc_core::sc_module_name &name, unsigned width) : Peripheral(name, width)
    {
    }

    void connect(tactus::AxiLiteBridge &bridge)
    {
        bridge.clock(clk);
        bridge.reset_n(rst_n);
        bridge.awvalid(awvalid);
        bridge.awaddr(awaddr);
        bridge.awready(awready);
        bridge.wvalid(wvalid);
        bridge.wdata(wdata);
        bridge.wstrb(wstrb);
        bridge.wready(wready);
        bridge.bvalid(bvalid);
        bridge.bresp(bresp);
        bridge.bready(bready);
        bridge.arvalid(arvalid);
        bridge.araddr(araddr);
        bridge.arready(arready);
        bridge.rvalid(rvalid);
        bridge.rdata(rdata);
        bridge.rresp(rresp);
        bridge.rready(rready);
    }

private:
    struct Channel {
        bool offered, full;
        uint64_t value;
    };

    static uint32_t response(uint64_t address)
    {
        return address == FAILS ? 2 : address == ABSENT ? 3 : 0;
    }

    void clear() override
    {
        violations += awvalid || wvalid || arvalid;
        aw_ = w_ = ar_ = {};
        awready = wready = arready = bvalid = rvalid = false;
    }

    /* An offer stays, unchanged, until it is taken, and is made only once. */
    void receive(Channel &channel, bool valid, sc_out<bool> &ready, uint64_t value)
    {
        violations += channel.offered && (!valid || value != channel.value);
        violations += valid && channel.full;
        if (valid)
            channel = { !ready, ready, value };
        ready = !channel.full && random_below(&seed_, 2);
    }

    void step() override
    {
        if (wvalid)
            strobes_ = wstrb;
        receive(aw_, awvalid, awready, awaddr);
        receive(w_, wvalid, wready, number(wdata));
        receive(ar_, arvalid, arready, araddr);
        if (bvalid && bready) {
            bvalid = aw_.full = w_.full = false;
            bresp = 2;
        } else if (!bvalid && aw_.full && w_.full && aw_.value != HANGS &&
                   random_below(&seed_, 2)) {
            access(aw_.value, w_.value, strobes_);
            bvalid = true;
            bresp = response(aw_.value);
        }
        if (rvalid && rready) {
            rvalid = ar_.full = false;
            rdata = Data(0x5a);
        } else if (!rvalid && ar_.full && ar_.value != HANGS && random_below(&seed_, 2)) {
            rvalid = true;
            rdata = Data(access(ar_.value, 0, 0));
            rresp = response(ar_.value);
        }
    }

    Channel aw_{}, w_{}, ar_{};
    uint64_t strobes_ = 0, seed_ = 1;
};

#endif
