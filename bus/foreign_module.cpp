/* Makes a plug-in's model, and binds its sockets, interrupts, clocks and resets. */
#include "bus/foreign_module.h"

#include "base/clock.h"

#include <cinttypes>

using namespace sc_core;

namespace tactus
{

/* For a reset that takes no time: long enough to pass down a chain of signals. */
constexpr int reset_deltas = 4;

ForeignModule::ForeignModule(const sc_module_name &name, tactus_device &carried, Agenda &shared)
    : ForeignTarget(name, carried, shared), blueprint_(*foreign_type(carried).blueprint),
      reset_ps_(blueprint_.reset_ps)
{
    make_model();
    bind_sockets();
    bind_lines(blueprint_.inputs, inputs_, "in");
    bind_lines(blueprint_.outputs, outputs_, "out");
    bind_clocks();
    for (const Blueprint::Reset &reset : blueprint_.resets) {
        resets_.emplace_back(sc_gen_unique_name("reset"), !reset.active);
        for (const auto &bind : reset.ports(model_.get()))
            bind(resets_.back());
    }
    for (const auto &tie : blueprint_.ties)
        parts_.push_back(tie(model_.get(), foreign_values(device)));

    SC_METHOD(sample_outputs);
    sensitive << reset_ended_;
    for (const Wire &wire : outputs_)
        sensitive << wire;
    SC_THREAD(pulse_resets);
}

/* A model that still holds one of our payloads may release it as it ends. */
ForeignModule::~ForeignModule()
{
    model_.reset();
}

/* The quantum is the platform's, whatever a constructor sets. */
void ForeignModule::make_model()
{
    sc_time quantum = tlm::tlm_global_quantum::instance().get();
    size_t before = get_child_objects().size();
    model_ = blueprint_.maker("model", foreign_values(device));
    if (!model_)
        throw std::runtime_error("its plug-in made no model");
    model_objects_.assign(get_child_objects().begin() + before, get_child_objects().end());
    tlm::tlm_global_quantum::instance().set(quantum);
}

void ForeignModule::bind_sockets()
{
    for (const Blueprint::Socket &plan : blueprint_.sockets) {
        ForeignSocket &end = ends_.emplace_back(name());
        if (plan.plugger)
            end.plug = plan.plugger(model_.get(), sc_gen_unique_name("plug"), end);
    }
    attach(*this, ends_[0]);
    for (const auto &jacker : blueprint_.initiators) {
        ForeignInitiator &initiator = initiators_.emplace_back(*this);
        initiator.jack = jacker(model_.get(), sc_gen_unique_name("jack"), initiator);
    }
}

/* Each line gets a wire, even where a vector is shorter. Ports past the count are tied low. */
void ForeignModule::bind_lines(const std::vector<Blueprint::Group<bool>> &groups,
                               std::deque<Wire> &wires, const char *kind)
{
    for (const auto &group : groups) {
        std::vector<detail::Port<bool>> ports = group.ports(model_.get());
        uint64_t count = group.number.of(foreign_values(device));
        for (size_t i = 0; i < count; i++) {
            bool used = &wires == &inputs_ || device.signals[wires.size()].output.connected;
            if (i >= ports.size() && used)
                throw std::runtime_error("the model has only " + std::to_string(ports.size()) +
                                         " " + kind + "puts in a vector that needs " +
                                         std::to_string(i + 1));
            wires.emplace_back(sc_gen_unique_name(kind));
            if (i < ports.size())
                ports[i](wires.back());
        }
        for (size_t i = count; i < ports.size(); i++) {
            auto wire = std::make_shared<Wire>(sc_gen_unique_name("tie"));
            ports[i](*wire);
            parts_.push_back(wire);
        }
    }
}

void ForeignModule::bind_clocks()
{
    auto period_ps = [this](const auto &group) {
        uint64_t hertz = group.number.of(foreign_values(device));
        return (PICOSECONDS_PER_SECOND + hertz / 2) / hertz;
    };
    for (const auto &group : blueprint_.clocks) {
        auto clock =
            std::make_shared<sc_clock>(sc_gen_unique_name("clock"), to_time(period_ps(group)));
        for (const auto &bind : group.ports(model_.get()))
            bind(*clock);
        parts_.push_back(clock);
        reset_ps_ = std::max(reset_ps_, 9 * period_ps(group) / 2);
    }
    for (const auto &group : blueprint_.periods) {
        /* Written, not preset: models take the period from a process that is sensitive to it. */
        auto period = std::make_shared<sc_signal<sc_time>>(sc_gen_unique_name("period"));
        period->write(to_time(period_ps(group)));
        for (const auto &bind : group.ports(model_.get()))
            bind(*period);
        parts_.push_back(period);
    }
}

void ForeignModule::bind_initiator(size_t index, Target &target)
{
    initiators_.at(index).lead_to(target);
}

void ForeignModule::set_input(unsigned line, bool level)
{
    inputs_[line].write(level);
    agenda.line_changed();
}

/* A synchronous reset takes a cycle to drop an interrupt, which a controller would latch. */
void ForeignModule::sample_outputs()
{
    for (size_t i = 0; i < outputs_.size(); i++)
        tactus_signal_set(&device.signals[i], outputs_[i].read() && !in_reset_);
}

void ForeignModule::drive_resets(bool active)
{
    in_reset_ = active;
    for (size_t i = 0; i < resets_.size(); i++)
        resets_[i].write(blueprint_.resets[i].active == active);
    (active ? reset_begun_ : reset_ended_).notify(SC_ZERO_TIME);
}

void ForeignModule::reset()
{
    if (resets_.empty() && !blueprint_.reset_hook)
        return;
    drive_resets(true);
    sample_outputs();
}

void ForeignModule::pulse_resets()
{
    for (;;) {
        while (!in_reset_)
            wait(reset_begun_);
        if (blueprint_.reset_hook)
            blueprint_.reset_hook(model_.get());
        for (int i = 0; i < reset_deltas; i++)
            wait(SC_ZERO_TIME);
        wait(to_time(reset_ps_));
        drive_resets(false);
    }
}

void ForeignModule::await_end_of_reset()
{
    while (in_reset_)
        wait(reset_ended_);
}

void ForeignModule::checkpoint_rest(tactus_state *state)
{
    if (calls_)
        tactus_state_fail(state, "it is in the middle of a transaction");
    ForeignTarget::checkpoint_rest(state);
    bool in_reset = in_reset_;
    TACTUS_STATE(state, "in_reset", in_reset);
    for (auto [wires, kind] : { std::pair{ &inputs_, "inputs" }, { &outputs_, "outputs" } }) {
        std::vector<uint8_t> levels(wires->begin(), wires->end());
        TACTUS_STATE_ARRAY(state, kind, levels.data(), levels.size());
        for (size_t i = 0; tactus_state_restoring(state) && i < levels.size(); i++)
            (*wires)[i].write(levels[i]);
    }
    if (tactus_state_restoring(state))
        drive_resets(in_reset);
    tactus_state_enter(state, "model");
    blueprint_.checkpoint_hook(model_.get(), state);
    tactus_state_leave(state);
}

static bool holds_a_process(const sc_object *object)
{
    const auto &children = object->get_child_objects();
    return dynamic_cast<const sc_process_b *>(object) ||
           std::any_of(children.begin(), children.end(), holds_a_process);
}

bool ForeignModule::has_processes() const
{
    return std::any_of(model_objects_.begin(), model_objects_.end(), holds_a_process);
}

bool ForeignModule::can_wake_a_core() const
{
    return !initiators_.empty() ||
           std::any_of(device.signals, device.signals + device.signal_count,
                       [](const tactus_signal &signal) { return signal.output.connected; });
}

uint64_t ForeignModule::oldest_call_ps() const
{
    uint64_t oldest_ps = TACTUS_NEVER;
    for (const Call *call = calls_; call; call = call->next)
        oldest_ps = to_ps(call->start);
    return oldest_ps;
}

void ForeignModule::complain(const char *fault, const Payload &payload) const
{
    tactus_error error;
    tactus_fail(&error, "broke the base protocol: %s, in a %s at 0x%" PRIx64, fault,
                payload.is_write() ? "write" : "read", uint64_t{ payload.get_address() });
    SC_REPORT_ERROR(name(), error.message);
}

void ForeignModule::blame() const
{
    std::string what;
    try {
        throw;
    } catch (const sc_unwind_exception &) {
        throw;
    } catch (const sc_report &) {
        throw;
    } catch (const std::exception &exception) {
        what = exception.what();
    } catch (const char *text) {
        what = text;
    } catch (...) {
        what = "of an unknown type";
    }
    what = "uncaught exception: " + what;
    SC_REPORT_ERROR(name(), what.c_str());
    throw std::runtime_error(name() + (": " + what));
}

/* Of the calls that the running process is in, the innermost is the lowest on its stack. */
const ForeignModule *ForeignModule::running()
{
    const sc_process_b *process =
        sc_core::sc_get_curr_simcontext()->get_curr_proc_info()->process_handle;
    const Call *innermost = nullptr;
    for (const sc_object *object : sc_get_top_level_objects())
        if (const auto *module = dynamic_cast<const ForeignModule *>(object))
            for (const Call *call = module->calls_; call; call = call->next)
                if (call->process == process && (!innermost || std::less<>()(call, innermost)))
                    innermost = call;
    if (innermost)
        return &innermost->module;
    for (const sc_object *object = sc_get_current_object(); object;
         object = object->get_parent_object())
        if (const auto *module = dynamic_cast<const ForeignModule *>(object))
            return module;
    return nullptr;
}

} // namespace tactus
