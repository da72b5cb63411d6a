/* The public modules that each hold one component, and bind their ports to its module's. */
#include "bus/machine.h"

#include "base/bits.h"
#include "base/suggest.h"
#include "bus/cache_module.h"
#include "bus/router.h"

#include <cinttypes>

using namespace sc_core;

namespace tactus
{

constexpr unsigned processor_line_count = 32;

struct [[gnu::visibility("hidden")]] Component::Body
{
    std::shared_ptr<Machine> shared; /* if it is in no machine */
    Machine *machine = nullptr;
    assembly *described = nullptr;
    bus_module *module = nullptr;
    std::vector<std::unique_ptr<Outlet>> outlets;
    std::vector<std::unique_ptr<sc_signal<bool>>> signals;
    std::vector<std::unique_ptr<sc_out<bool>>> outputs; /* of a device */
    std::vector<const Component::Body *> harts;         /* likewise */

    Outlet &add_outlet(const char *name)
    {
        outlets.push_back(std::make_unique<Outlet>(sc_gen_unique_name(name)));
        return *machine->body().outlets.emplace_back(outlets.back().get());
    }

    void build()
    {
        machine->body().build(described,
                              [this](auto &, auto &, bus_module &made) { module = &made; });
    }

    /* The machine of the first component that was made outside any. */
    static std::shared_ptr<Machine> find_shared(const std::vector<sc_object *> &objects)
    {
        for (const sc_object *object : objects) {
            const std::vector<sc_object *> &children = object->get_child_objects();
            const auto *component = dynamic_cast<const Component *>(object);
            if (component && component->body_->shared)
                return component->body_->shared;
            if (auto found = find_shared(children))
                return found;
        }
        return nullptr;
    }
};

static void refuse(const sc_object &object, const std::string &mistake)
{
    throw std::invalid_argument(std::string(object.name()) + mistake);
}

Component::Component(const sc_module_name &name, Kind kind, const std::string &type,
                     const Parameters &parameters, const tactus_assembler *assembler)
    : sc_module(name), body_(std::make_unique<Body>())
{
    Body &body = *body_;
    for (sc_object *above = this; !body.machine && (above = above->get_parent_object());)
        body.machine =
            dynamic_cast<PlatformBase *>(above) ? nullptr : dynamic_cast<Machine *>(above);
    if (!body.machine) {
        body.shared = Body::find_shared(sc_get_top_level_objects());
        if (!body.shared)
            body.shared = std::make_shared<Machine>("machine", assembler);
        body.machine = body.shared.get();
    }

    constexpr assembly_kind kinds[] = { ASSEMBLY_PROCESSOR, ASSEMBLY_CACHE, ASSEMBLY_ROUTER,
                                        ASSEMBLY_DEVICE };
    Parameters own, options;
    for (const Setting &each : parameters) {
        bool is_option =
            kind == Kind::processor && (each.name == "engine" || each.name == "timing");
        (is_option ? options : own).push_back(each);
    }
    body.described = body.machine->body().describe(kinds[static_cast<int>(kind)], this->name(),
                                                   type, own, options);
    if (kind != Kind::processor)
        body.build();
}

Component::~Component() = default;

Machine &Component::machine() const
{
    return *body_->machine;
}

Statistics Component::statistics() const
{
    Statistics statistics;
    if (body_->module)
        add_statistics(*body_->module, "", statistics);
    return statistics;
}

detail::Inward &Component::inward() const
{
    return *body_->module->as<Target>();
}

detail::Outward &Component::outward() const
{
    return *body_->outlets.at(0);
}

ProcessorBase::ProcessorBase(const sc_module_name &name, const std::string &type,
                             const Parameters &parameters, const tactus_assembler *assembler)
    : Component(name, Kind::processor, type, parameters, assembler),
      irq("irq", processor_line_count)
{
    body_->add_outlet("outlet");
}

void ProcessorBase::add_memory(uint64_t base, uint64_t size, Region region)
{
    constexpr cpu_region_kind kinds[] = { CPU_REGION_CACHED, CPU_REGION_UNCACHED,
                                          CPU_REGION_TIGHT };
    if (body_->module)
        refuse(*this, " must be told of memory before elaboration ends");
    cpu_region range = { base, base + size - 1, kinds[static_cast<int>(region)] };
    tactus_error error;
    insist(machine().body().assembler.add_memory(body_->described, &range, &error), error);
}

void ProcessorBase::load(const std::string &elf_path)
{
    if (body_->module)
        refuse(*this, " must be given its program before elaboration ends");
    tactus_error error;
    insist(machine().body().assembler.set_program(body_->described, elf_path.c_str(), &error),
           error);
}

void ProcessorBase::load(uint64_t address, const void *bytes, size_t size)
{
    if (body_->module)
        refuse(*this, " must be given its program before elaboration ends");
    std::string copy(static_cast<const char *>(bytes), size);
    machine().body().loads.emplace_back([this, address, copy] {
        size_t written = bus_debug_write(body_->module, address, copy.data(), copy.size());
        tactus_error error;
        insist(written == copy.size() ||
                   tactus_fail(&error, "%s: memory refused the write at 0x%08" PRIx64, name(),
                               address + written),
               error);
    });
}

void ProcessorBase::before_end_of_elaboration()
{
    body_->build();
    Core &core = *body_->module->as<Core>();
    core.bind(*body_->outlets[0]);
    uint64_t lines = machine().body().assembler.interrupt_lines(body_->described);
    for (unsigned line = 0; line < irq.size(); line++) {
        if (tie_off(irq[line], body_->signals))
            continue;
        if (!(lines & BIT(line)))
            refuse(*this, " has no irq[" + std::to_string(line) + "]");
        core.inputs[line].bind(irq[line]);
    }
}

CacheBase::CacheBase(const sc_module_name &name, const Parameters &parameters,
                     const tactus_assembler *assembler)
    : Component(name, Kind::cache, "cache", parameters, assembler)
{
    body_->module->as<CacheModule>()->memory.bind(body_->add_outlet("outlet").socket);
}

void CacheBase::add_memory(uint64_t base, uint64_t size)
{
    if (size == 0 || base + (size - 1) < base)
        refuse(*this, ": a range must not be empty or pass the last address");
    body_->outlets[0]->memories.emplace_back(base, base + (size - 1));
}

static Parameters with_width(Parameters parameters, unsigned width)
{
    if (std::none_of(parameters.begin(), parameters.end(),
                     [](const Setting &each) { return each.name == "width"; }))
        parameters.push_back({ "width", width });
    return parameters;
}

RouterBase::RouterBase(const sc_module_name &name, unsigned width, const Parameters &parameters,
                       const tactus_assembler *assembler)
    : Component(name, Kind::router, "router", with_width(parameters, width), assembler)
{
}

detail::Outward &RouterBase::add_way()
{
    return body_->add_outlet((std::string(basename()) + "_outlet").c_str());
}

void RouterBase::map_way(uint64_t base, uint64_t size, detail::Outward &way)
{
    try {
        body_->module->as<tactus::Router>()->map(base, size, static_cast<Outlet &>(way).socket);
    } catch (const std::invalid_argument &mistake) {
        refuse(*this, std::string(": ") + mistake.what());
    }
}

DeviceBase::DeviceBase(const sc_module_name &name, const std::string &type,
                       const Parameters &parameters, const tactus_assembler *assembler)
    : Component(name, Kind::device, type, parameters, assembler), irq("irq")
{
    DeviceModule &module = *body_->module->as<DeviceModule>();
    const tactus_device &device = module.device;
    irq.init(device.layout.first_input + device.layout.input_count);
    for (size_t i = 0; i < device.signal_count; i++) {
        std::string port = std::string(device.signals[i].output.name) + "_output";
        body_->outputs.push_back(std::make_unique<sc_out<bool>>(sc_gen_unique_name(port.c_str())));
        module.outputs[i].bind(*body_->outputs.back());
    }
    body_->harts.resize(device.hart_count);
}

uint64_t DeviceBase::size() const
{
    return body_->module->as<DeviceModule>()->device.layout.size;
}

/* A parameter's place among those of its kind. */
static size_t place_of(const sc_object &owner, const tactus_device &device,
                       tactus_parameter_kind kind, const std::string &name)
{
    suggestion way_out = { name.c_str() };
    for (size_t i = 0; i < device.type->parameter_count; i++) {
        const tactus_parameter &parameter = device.type->parameters[i];
        if (parameter.kind == kind && parameter.name == name)
            return way_out.offered;
        if (parameter.kind == kind)
            suggestion_offer(&way_out, parameter.name);
    }
    throw std::invalid_argument(std::string(owner.name()) + " has no " +
                                (kind == TACTUS_INTERRUPT ? "output '" : "initiator '") + name +
                                "'" + suggestion_text(&way_out));
}

sc_out<bool> &DeviceBase::output(const std::string &name)
{
    const tactus_device &device = body_->module->as<DeviceModule>()->device;
    place_of(*this, device, TACTUS_INTERRUPT, name);
    size_t index = 0;
    while (device.signals[index].output.name != name)
        index++;
    return *body_->outputs[index];
}

sc_out<bool> &DeviceBase::hart_output(unsigned hart, unsigned line)
{
    tactus_device &device = body_->module->as<DeviceModule>()->device;
    for (unsigned i = 0; hart < device.hart_count && i < device.type->hart_line_count; i++)
        if (device.type->hart_lines[i] == line)
            return *body_->outputs[tactus_device_hart_signal(&device, hart, i) - device.signals];
    throw std::invalid_argument(std::string(name()) + " drives no line " + std::to_string(line) +
                                " of a hart " + std::to_string(hart));
}

void DeviceBase::connect(unsigned hart, ProcessorBase &processor)
{
    const tactus_device_type &type = *body_->module->as<DeviceModule>()->device.type;
    if (hart >= body_->harts.size())
        refuse(*this, " has no hart " + std::to_string(hart));
    if (&processor.machine() != &machine())
        refuse(*this, std::string(" and ") + processor.name() + " are in different machines");
    body_->harts[hart] = processor.body_.get();
    for (size_t i = 0; i < type.hart_line_count; i++) {
        const char *name = sc_gen_unique_name((std::string(basename()) + "_line").c_str());
        auto &signal = *body_->signals.emplace_back(std::make_unique<sc_signal<bool>>(name));
        hart_output(hart, type.hart_lines[i]).bind(signal);
        processor.irq[type.hart_lines[i]].bind(signal);
    }
}

detail::Outward &DeviceBase::initiator_way(const std::string &name)
{
    DeviceModule &module = *body_->module->as<DeviceModule>();
    size_t index = place_of(*this, module.device, TACTUS_INITIATOR, name);
    Outlet &outlet = body_->add_outlet((std::string(basename()) + "_outlet").c_str());
    module.dma.sockets[index].bind(outlet.socket);
    return outlet;
}

void DeviceBase::before_end_of_elaboration()
{
    DeviceModule &module = *body_->module->as<DeviceModule>();
    for (const auto &port : body_->outputs)
        tie_off(*port, body_->signals);
    for (unsigned line = 0; line < irq.size(); line++) {
        if (tie_off(irq[line], body_->signals))
            continue;
        if (!module.inputs.has(line))
            refuse(*this, " has no irq[" + std::to_string(line) + "]");
        module.inputs[line].bind(irq[line]);
    }
}

void DeviceBase::end_of_elaboration()
{
    for (size_t hart = 0; hart < body_->harts.size(); hart++)
        if (const Body *processor = body_->harts[hart])
            body_->module->as<DeviceModule>()->harts[hart] =
                &processor->module->as<Core>()->processor();
}

} // namespace tactus
