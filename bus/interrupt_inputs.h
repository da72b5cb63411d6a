/* A module's interrupt inputs. Each takes any number of signals, and is high if one of them is. */
#ifndef TACTUS_BUS_INTERRUPT_INPUTS_H
#define TACTUS_BUS_INTERRUPT_INPUTS_H

#include <functional>
#include <systemc>
#include <vector>

namespace tactus
{

class InterruptInputs : public sc_core::sc_module
{
public:
    using Port =
        sc_core::sc_port<sc_core::sc_signal_in_if<bool>, 0, sc_core::SC_ZERO_OR_MORE_BOUND>;
    using Handler = std::function<void(unsigned line, bool level)>;

    bool muted = false; /* changes are noted and not passed on, as while levels are restored */

    InterruptInputs(const sc_core::sc_module_name &name, unsigned first, unsigned count,
                    Handler handler)
        : sc_module(name), ports_("line", count), levels_(count), first_(first),
          handler_(std::move(handler))
    {
        SC_METHOD(sample);
        for (Port &port : ports_)
            sensitive << port;
    }

    bool has(unsigned line) const
    {
        return line - first_ < ports_.size();
    }

    Port &operator[](unsigned line)
    {
        return ports_.at(line - first_);
    }

private:
    SC_HAS_PROCESS(InterruptInputs);

    void end_of_elaboration() override
    {
        for (unsigned i = 0; i < ports_.size(); i++)
            if (ports_[i].size() > 0)
                bound_.push_back(i);
    }

    void sample()
    {
        for (unsigned i : bound_) {
            bool level = false;
            for (int source = 0; source < ports_[i].size(); source++)
                level |= ports_[i][source]->read();
            if (level != levels_[i]) {
                levels_[i] = level;
                if (!muted)
                    handler_(first_ + i, level);
            }
        }
    }

    sc_core::sc_vector<Port> ports_;
    std::vector<bool> levels_;
    std::vector<unsigned> bound_;
    unsigned first_;
    Handler handler_;
};

} // namespace tactus

#endif
