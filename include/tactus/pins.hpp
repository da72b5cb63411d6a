/*
 * The wires between a bridge and a pin-level model. Calling a pin with a port makes a signal of the
 * port's own type, so any of the types that `verilator --sc` can give a port will do, up to 64
 * bits.
 */
#ifndef TACTUS_PINS_HPP
#define TACTUS_PINS_HPP

#include <systemc>

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <type_traits>
#include <vector>

namespace tactus
{

class Pin
{
public:
    enum Need { optional, required };

    Pin(std::vector<Pin *> &pins, const char *name, Need need) : name_(name), need_(need)
    {
        pins.push_back(this);
    }

    Pin(const Pin &) = delete;
    Pin &operator=(const Pin &) = delete;
    virtual ~Pin() = default;

    bool connected() const
    {
        return bits_ != 0;
    }

protected:
    /* A signal that lives as long as the pin, bound to the port. */
    template <typename T, typename Port>
    sc_core::sc_signal<T> &wire(Port &port)
    {
        auto signal =
            std::make_shared<sc_core::sc_signal<T>>(sc_core::sc_gen_unique_name(name_, true));
        signals_.push_back(signal);
        port(*signal);
        if (model_.empty())
            model_ = port.get_parent_object()->name();
        return *signal;
    }

    template <typename T>
    void note_type()
    {
        if constexpr (std::is_same_v<T, bool> || std::is_same_v<T, sc_dt::sc_logic>)
            bits_ = 1;
        else if constexpr (std::is_integral_v<T>)
            bits_ = 8 * sizeof(T);
        else
            bits_ = T().length();
    }

private:
    friend class Bridge;

    virtual void sample()
    {
    }

    const char *name_;
    Need need_;
    unsigned bits_ = 0; /* that the port's type holds */
    std::string model_; /* the name of the module at the other end */
    std::vector<std::shared_ptr<void>> signals_;
};

/* The bridge drives it. It may be connected to any number of inputs and signals. */
class OutputPin : public Pin
{
public:
    using Pin::Pin;

    template <typename T>
    void operator()(sc_core::sc_in<T> &port)
    {
        (*this)(wire<T>(port));
    }

    template <typename T>
    void operator()(sc_core::sc_signal_inout_if<T> &signal)
    {
        note_type<T>();
        writers_.push_back([&signal](uint64_t value) {
            if constexpr (std::is_integral_v<T>)
                signal.write(static_cast<T>(value));
            else if constexpr (std::is_same_v<T, sc_dt::sc_logic>)
                signal.write(T(value != 0));
            else
                signal.write(T(sc_dt::uint64(value)));
        });
    }

    void write(uint64_t value)
    {
        for (const auto &writer : writers_)
            writer(value);
    }

private:
    std::vector<std::function<void(uint64_t)>> writers_;
};

/* The model drives it. To share one with something else, bind both to a signal of your own. */
class InputPin : public Pin
{
public:
    InputPin(std::vector<Pin *> &pins, const char *name, Need need, uint64_t unconnected = 0)
        : Pin(pins, name, need), sampled_(unconnected)
    {
    }

    template <typename T>
    void operator()(sc_core::sc_inout<T> &port)
    {
        (*this)(wire<T>(port));
    }

    template <typename T>
    void operator()(const sc_core::sc_signal_in_if<T> &signal)
    {
        note_type<T>();
        changed_ = &signal.value_changed_event();
        reader_ = [&signal]() -> uint64_t {
            if constexpr (std::is_integral_v<T>)
                return signal.read();
            else if constexpr (std::is_same_v<T, sc_dt::sc_logic>)
                return signal.read() == sc_dt::SC_LOGIC_1;
            else
                return signal.read().to_uint64();
        };
    }

    /* As it was just before the last rising edge. */
    uint64_t sampled() const
    {
        return sampled_;
    }

private:
    friend class Bridge;

    void sample() override
    {
        if (reader_)
            sampled_ = reader_();
    }

    std::function<uint64_t()> reader_;
    const sc_core::sc_event *changed_ = nullptr;
    uint64_t sampled_;
};

} // namespace tactus

#endif
