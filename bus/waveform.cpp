/*
 * Writes chosen signals as a value change dump (IEEE 1364-2005, 18.2). SystemC's own writer would
 * choose the file's name, drop pulses that take no time, and know nothing of a restored time.
 */
#include "bus/foreign_module.h"
#include "bus/probe.h"
#include "bus/recorder_private.h"

#include <cinttypes>
#include <sysc/kernel/sc_spawn.h>

using namespace sc_core;

namespace tactus
{

using Channels = std::map<std::string, const sc_interface *>;

/* Of a plug-in's model: its signals, and those that its ports are bound to. */
static void add_channels(const sc_object &object, const std::string &name, Channels &channels)
{
    const auto *port = dynamic_cast<const sc_port_base *>(&object);
    const auto *channel =
        port ? port->get_interface() : dynamic_cast<const sc_interface *>(&object);
    if (channel && probe_for(*channel))
        channels.emplace(name, channel);
    for (const sc_object *child : object.get_child_objects())
        add_channels(*child, name + "." + child->basename(), channels);
}

static Channels find_channels(const bus_kernel &kernel)
{
    Channels channels;
    for (DeviceModule *module : kernel.supervisor.devices) {
        std::string prefix = std::string(module->name()) + ".";
        if (const auto *foreign = dynamic_cast<const ForeignModule *>(module))
            for (const sc_object *object : foreign->model_objects())
                add_channels(*object,
                             strcmp(object->basename(), "model") == 0 ? module->name()
                                                                      : prefix + object->basename(),
                             channels);
        const tactus_device &device = module->device;
        for (size_t i = 0; i < device.signal_count; i++) {
            const device_output &output = device.signals[i].output;
            std::string name = output.name;
            if (static_cast<size_t>(&device.signals[i] - device.hart_signals) <
                device.hart_count * device.type->hart_line_count)
                name = "hart" + std::to_string(output.hart) + "_irq" + std::to_string(output.line);
            if (module->outputs[i].size() > 0)
                channels.emplace(prefix + name, module->outputs[i].get_interface());
        }
    }
    return channels;
}

class Waveform : public bus_recorder
{
public:
    Waveform(bus_kernel &kernel, const char *choice, FILE *out) : agenda_(kernel.agenda), out_(out)
    {
        Channels channels = find_channels(kernel);
        if (choice)
            keep_chosen(channels, choice, "signal");
        fputs("$version tactus $end\n$timescale 1 ps $end\n", out_);
        for (const auto &[name, channel] : channels)
            declare(name, *channel);
        enter("");
        fprintf(out_, "$enddefinitions $end\n#%" PRIu64 "\n$dumpvars\n", written_ps_);
        for (const Trace &trace : traces_)
            write(trace);
        fputs("$end\n", out_);
    }

    ~Waveform() override
    {
        advance();
    }

private:
    struct Trace {
        Probe probe;
        std::string code;
    };

    /* A path ends with a dot. Sorted names keep each scope's together. */
    void enter(const std::string &path)
    {
        while (path.compare(0, scope_.size(), scope_) != 0) {
            scope_.pop_back();
            scope_.erase(scope_.rfind('.') + 1);
            fputs("$upscope $end\n", out_);
        }
        while (scope_ != path) {
            size_t start = scope_.size(), end = path.find('.', start);
            fprintf(out_, "$scope module %s $end\n", path.substr(start, end - start).c_str());
            scope_ = path.substr(0, end + 1);
        }
    }

    /* Names of one signal share its code. */
    void declare(const std::string &name, const sc_interface &channel)
    {
        const Trace *&trace = by_channel_[dynamic_cast<const void *>(&channel)];
        if (!trace) {
            std::string code;
            for (size_t number = traces_.size() + 1; number; number /= 26)
                code += static_cast<char>('a' + number % 26);
            trace = &traces_.emplace_back(Trace{ probe_for(channel).value(), code });
            sc_spawn_options options;
            options.spawn_method();
            options.dont_initialize();
            options.set_sensitivity(&channel.default_event());
            sc_spawn([this, watched = trace] { follow(*watched); }, nullptr, &options);
        }
        size_t leaf = name.rfind('.') + 1;
        enter(name.substr(0, leaf));
        unsigned width = trace->probe.width;
        fprintf(out_, "$var %s %u %s %s $end\n", width ? "wire" : "real", width ? width : 64,
                trace->code.c_str(), name.c_str() + leaf);
    }

    /* False while a debugger runs again what has been written already. */
    bool advance()
    {
        if (agenda_.now_ps() > written_ps_)
            fprintf(out_, "#%" PRIu64 "\n", written_ps_ = agenda_.now_ps());
        return agenda_.now_ps() == written_ps_;
    }

    void follow(const Trace &trace)
    {
        if (advance())
            write(trace);
    }

    void write(const Trace &trace)
    {
        unsigned width = trace.probe.width;
        const char *kind = width == 1 ? "" : width ? "b" : "r";
        fprintf(out_, "%s%s%s%s\n", kind, trace.probe.read().c_str(), width == 1 ? "" : " ",
                trace.code.c_str());
    }

    const Agenda &agenda_;
    FILE *out_;
    uint64_t written_ps_ = agenda_.now_ps();
    std::string scope_;
    std::deque<Trace> traces_;
    std::map<const void *, const Trace *> by_channel_;
};

} // namespace tactus

bus_recorder *bus_record_signals(bus_kernel *kernel, const char *choice, FILE *out,
                                 tactus_error *error)
{
    return tactus::make_recorder<tactus::Waveform>(*kernel, choice, out, error);
}
