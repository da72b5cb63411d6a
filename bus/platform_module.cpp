/* The public module that holds a whole platform, and the ports and sockets that it exports. */
#include "bus/machine.h"

#include "base/suggest.h"
#include "bus/external.h"

using namespace sc_core;

namespace tactus
{

struct [[gnu::visibility("hidden")]] PlatformBase::Ports
{
    std::map<std::string, const bus_module *> modules;
    std::map<std::string, Target *> entries;
    std::map<std::string, Outlet *> exits;
    std::map<std::string, std::unique_ptr<sc_in<bool>>> inputs;
    std::map<std::string, std::unique_ptr<sc_out<bool>>> outputs;
    std::vector<std::unique_ptr<InterruptInputs>> watchers;
    std::vector<std::unique_ptr<sc_signal<bool>>> signals;

    template <typename Port>
    void watch(const std::string &name, Port &port, std::function<void(bool level)> follow)
    {
        watchers.push_back(
            std::make_unique<InterruptInputs>(sc_gen_unique_name((name + "_watcher").c_str()), 0, 1,
                                              [follow](unsigned, bool level) { follow(level); }));
        (*watchers.back())[0].bind(port);
    }

    void export_signals(const std::string &name, DeviceModule &module)
    {
        const char *port_name = sc_gen_unique_name((name + "_port").c_str());
        tactus_signal *line = module.device.signals;
        if (module.device.type == &external_output_type) {
            auto &port = *(outputs[name] = std::make_unique<sc_out<bool>>(port_name));
            watch(name, module.inputs[0], [&port](bool level) { port.write(level); });
        } else if (module.device.signal_count > 0 && line->output.connected) {
            auto &port = *(inputs[name] = std::make_unique<sc_in<bool>>(port_name));
            watch(name, port, [line](bool level) { tactus_signal_set(line, level); });
        }
    }
};

template <typename Map>
static auto &exported(const sc_object &owner, const Map &map, const char *what,
                      const std::string &name)
{
    auto found = map.find(name);
    if (found != map.end())
        return *found->second;
    suggestion way_out = { name.c_str() };
    for (const auto &each : map)
        suggestion_offer(&way_out, each.first.c_str());
    throw std::invalid_argument(std::string(owner.name()) + " exports no " + what + " '" + name +
                                "'" + suggestion_text(&way_out));
}

PlatformBase::PlatformBase(const sc_module_name &name, const std::string &script,
                           const Parameters &options, const Parameters &settings,
                           const tactus_assembler *assembler)
    : Machine(name, assembler), ports_(std::make_unique<Ports>())
{
    Ports &ports = *ports_;
    assembly *described =
        body().describe(ASSEMBLY_PLATFORM, this->name(), script, settings, options);
    body().build(
        described, [&](const std::string &part, const std::string &type, bus_module &module) {
            if (type == external_initiator_type.name) {
                ports.entries[part] = module.as<Target>();
                return;
            }
            ports.modules[part] = &module;
            Exit *exit = module.as<Exit>();
            if (exit)
                ports.exits[part] = body().outlets.emplace_back(&exit->outlet);
            if (exit || type == external_input_type.name || type == external_output_type.name)
                ports.export_signals(part, *module.as<DeviceModule>());
        });
}

PlatformBase::~PlatformBase() = default;

sc_in<bool> &PlatformBase::input(const std::string &name)
{
    return exported(*this, ports_->inputs, "input", name);
}

sc_out<bool> &PlatformBase::output(const std::string &name)
{
    return exported(*this, ports_->outputs, "output", name);
}

detail::Inward &PlatformBase::inward(const std::string &name)
{
    return exported(*this, ports_->entries, "target socket", name);
}

detail::Outward &PlatformBase::outward(const std::string &name)
{
    return exported(*this, ports_->exits, "initiator socket", name);
}

Statistics PlatformBase::statistics() const
{
    Statistics statistics;
    for (const auto &[name, module] : ports_->modules)
        add_statistics(*module, name + ".", statistics);
    return statistics;
}

void PlatformBase::before_end_of_elaboration()
{
    for (const auto &each : ports_->inputs)
        tie_off(*each.second, ports_->signals);
    for (const auto &each : ports_->outputs)
        tie_off(*each.second, ports_->signals);
}

void PlatformBase::end_of_elaboration()
{
    for (const auto &[part, outlet] : ports_->exits)
        if (!outlet->leads_anywhere())
            throw std::invalid_argument(std::string(name()) + ": " + part +
                                        " leads nowhere; bind initiator_socket(\"" + part + "\")");
}

} // namespace tactus
