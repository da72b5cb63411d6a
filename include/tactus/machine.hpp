/*
 * What tactus's SystemC modules have whatever the width of their sockets. Include
 * tactus/modules.hpp; docs/embedding.md is the guide. A mistake throws std::invalid_argument.
 */
#ifndef TACTUS_MACHINE_HPP
#define TACTUS_MACHINE_HPP

#include "tactus/sockets.hpp"

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <type_traits>
#include <vector>

/* The part of the library that knows the types of component. */
extern "C" const struct tactus_assembler *tactus_find_assembler();

namespace tactus
{
inline namespace v1
{

/* As a script would write it: "32KiB", 4, true. */
struct Value {
    std::string text;

    Value(const char *words) : text(words)
    {
    }

    Value(std::string words) : text(std::move(words))
    {
    }

    Value(bool truth) : text(truth ? "true" : "false")
    {
    }

    Value(const sc_core::sc_time &time) : text(time.to_string())
    {
    }

    template <typename Number,
              typename = std::enable_if_t<std::is_arithmetic_v<Number> || std::is_enum_v<Number>>>
    Value(Number number) : text(std::to_string(+number))
    {
    }
};

struct Setting {
    std::string name;
    Value value;
};

using Parameters = std::vector<Setting>;
using Statistics = std::map<std::string, uint64_t>;

enum class StopReason { none, exit, quit, stuck, asleep, failed };

/*
 * Components that start, reboot and stop together: those made inside this module. All that are
 * made outside any machine share one.
 */
class Machine : public sc_core::sc_module
{
public:
    explicit Machine(const sc_core::sc_module_name &name,
                     const tactus_assembler *assembler = tactus_find_assembler());
    ~Machine() override;

    /* Why its processors have stopped for good. The rest of the simulation goes on. */
    StopReason stop_reason() const;
    int exit_code() const;
    std::string stop_cause() const; /* in words; empty after `exit` and `quit` */
    sc_core::sc_time stop_time() const;
    const sc_core::sc_event &stopped() const;

    class Body;

    Body &body() const
    {
        return *body_;
    }

private:
    std::unique_ptr<Body> body_;
};

/* How a processor treats a range of memory. */
enum class Region { cached, uncached, tight };

class Component : public sc_core::sc_module
{
public:
    ~Component() override;

    Machine &machine() const;
    Statistics statistics() const;

    struct Body;

protected:
    enum class Kind { processor, cache, router, device };

    Component(const sc_core::sc_module_name &name, Kind kind, const std::string &type,
              const Parameters &parameters, const tactus_assembler *assembler);

    detail::Inward &inward() const;
    detail::Outward &outward() const; /* of a processor or a cache */

    std::unique_ptr<Body> body_;
};

class ProcessorBase : public Component
{
public:
    sc_core::sc_vector<sc_core::sc_in<bool>> irq; /* by line; any may be left unbound */

    /* Says where memory is. Its caches hold nothing else, and images must fit there. */
    void add_memory(uint64_t base, uint64_t size, Region region = Region::cached);

    /* Both write through the socket when the simulation starts, and at each reboot. */
    void load(const std::string &elf_path);
    void load(uint64_t address, const void *bytes, size_t size);

protected:
    ProcessorBase(const sc_core::sc_module_name &name, const std::string &type,
                  const Parameters &parameters, const tactus_assembler *assembler);
    void before_end_of_elaboration() override;

    friend class DeviceBase;
};

class CacheBase : public Component
{
public:
    /* Says that a range is memory, and so is cached, although it may grant no DMI. */
    void add_memory(uint64_t base, uint64_t size);

protected:
    CacheBase(const sc_core::sc_module_name &name, const Parameters &parameters,
              const tactus_assembler *assembler);
};

class RouterBase : public Component
{
protected:
    RouterBase(const sc_core::sc_module_name &name, unsigned width, const Parameters &parameters,
               const tactus_assembler *assembler);
    detail::Outward &add_way();
    void map_way(uint64_t base, uint64_t size, detail::Outward &way);
};

class DeviceBase : public Component
{
public:
    sc_core::sc_vector<sc_core::sc_in<bool>> irq; /* a controller's inputs, by line */

    uint64_t size() const; /* of its range of addresses */

    /* By the name of the parameter that connects it in Lua. Any may be left unbound. */
    sc_core::sc_out<bool> &output(const std::string &name = "irq");

    /* Of a device that has `harts`: what drives a line of one of them. */
    sc_core::sc_out<bool> &hart_output(unsigned hart, unsigned line);

    /* Makes a processor that hart, and binds all of the hart's lines to it. */
    void connect(unsigned hart, ProcessorBase &processor);

protected:
    DeviceBase(const sc_core::sc_module_name &name, const std::string &type,
               const Parameters &parameters, const tactus_assembler *assembler);
    void before_end_of_elaboration() override;
    void end_of_elaboration() override;
    detail::Outward &initiator_way(const std::string &name);
};

class PlatformBase : public Machine
{
public:
    ~PlatformBase() override;

    /* By the name of a component in the script. Any may be left unbound. */
    sc_core::sc_in<bool> &input(const std::string &name);
    sc_core::sc_out<bool> &output(const std::string &name);

    /* The keys are COMPONENT.COUNTER. */
    Statistics statistics() const;

protected:
    PlatformBase(const sc_core::sc_module_name &name, const std::string &script,
                 const Parameters &options, const Parameters &settings,
                 const tactus_assembler *assembler);
    void before_end_of_elaboration() override;
    void end_of_elaboration() override;
    detail::Inward &inward(const std::string &name);
    detail::Outward &outward(const std::string &name);

private:
    struct Ports;
    std::unique_ptr<Ports> ports_;
};

} // namespace v1
} // namespace tactus

#endif
