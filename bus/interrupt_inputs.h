/* A module's interrupt inputs. Each takes any number of signals, and is high if one of them is. */
#ifndef TACTUS_BUS_INTERRUPT_INPUTS_H
#define TACTUS_BUS_INTERRUPT_INPUTS_H

#include "tactus/state.h"

#include <algorithm>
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
        : sc_module(name), ports_("line", count), levels_(count), driven_(count), first_(first),
          handler_(std::move(handler))
    {
        SC_METHOD(sample);
        sensitive << driving_;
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

    bool level(unsigned line) const
    {
        return levels_.at(line - first_);
    }

    /* After elaboration: one more source of a line, which needs no signal. */
    void drive(unsigned line, bool level)
    {
        unsigned index = line - first_;
        driven_.at(index) = level;
        auto place = std::lower_bound(bound_.begin(), bound_.end(), index);
        if (place == bound_.end() || *place != index)
            bound_.insert(place, index);
        driving_.notify(sc_core::SC_ZERO_TIME);
    }

    /* What is driven. Restoring, it mutes the inputs. */
    void checkpoint(tactus_state *state);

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
            bool level = driven_[i];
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
    std::vector<bool> levels_, driven_;
    sc_core::sc_event driving_;
    std::vector<unsigned> bound_;
    unsigned first_;
    Handler handler_;
};

} // namespace tactus

#endif
