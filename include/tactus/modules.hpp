/*
 * tactus in your own sc_main: processors, caches, routers, devices and whole platforms as SystemC
 * modules. Parameters are those that `tactus list` shows. docs/embedding.md is the guide.
 */
#ifndef TACTUS_MODULES_HPP
#define TACTUS_MODULES_HPP

#include "tactus/machine.hpp"

namespace tactus
{
namespace detail
{

/* Sockets that are made after their module, and so each need a module of their own. */
class LateSockets
{
public:
    template <typename Socket, typename Behind>
    Socket &add(const sc_core::sc_object &owner, Behind &behind)
    {
        std::string name = std::string(owner.basename()) + "_port";
        auto holder =
            std::make_unique<Holder<Socket>>(sc_core::sc_gen_unique_name(name.c_str()), behind);
        Socket &socket = holder->socket;
        holders_.push_back(std::move(holder));
        return socket;
    }

private:
    template <typename Socket>
    struct Holder : sc_core::sc_module {
        Socket socket;

        template <typename Behind>
        Holder(const sc_core::sc_module_name &name, Behind &behind)
            : sc_module(name), socket("socket", behind)
        {
        }
    };

    std::vector<std::unique_ptr<sc_core::sc_module>> holders_;
};

} // namespace detail

inline namespace v1
{

/* The parameters of its inner parts are written "icache.size" and "mmu.mode". */
template <unsigned Width = 32>
class Processor : public ProcessorBase
{
public:
    InitiatorSocket<Width> socket{ "socket", outward() };

    Processor(const sc_core::sc_module_name &name, const std::string &type,
              const Parameters &parameters)
        : ProcessorBase(name, type, parameters, tactus_find_assembler())
    {
    }
};

template <unsigned Width = 32, unsigned MemoryWidth = Width>
class Cache : public CacheBase
{
public:
    TargetSocket<Width> socket{ "socket", inward() };
    InitiatorSocket<MemoryWidth> memory{ "memory", outward() };

    Cache(const sc_core::sc_module_name &name, const Parameters &parameters)
        : CacheBase(name, parameters, tactus_find_assembler())
    {
    }
};

template <unsigned Width = 32>
class Device : public DeviceBase
{
public:
    TargetSocket<Width> socket{ "socket", inward() };

    Device(const sc_core::sc_module_name &name, const std::string &type,
           const Parameters &parameters = {})
        : DeviceBase(name, type, parameters, tactus_find_assembler())
    {
    }

    /* Makes its socket for direct memory access, named as the parameter that connects it in Lua. */
    template <unsigned OtherWidth = Width>
    InitiatorSocket<OtherWidth> &initiator_socket(const std::string &name = "dma")
    {
        return sockets_.add<InitiatorSocket<OtherWidth>>(*this, initiator_way(name));
    }

private:
    detail::LateSockets sockets_;
};

template <unsigned Width = 32>
class Router : public RouterBase
{
public:
    TargetSocket<Width> socket{ "socket", inward() };

    explicit Router(const sc_core::sc_module_name &name, const Parameters &parameters = {})
        : RouterBase(name, Width, parameters, tactus_find_assembler())
    {
    }

    /* Makes a further socket, for initiators of another width. */
    template <unsigned OtherWidth>
    TargetSocket<OtherWidth> &target_socket()
    {
        return sockets_.add<TargetSocket<OtherWidth>>(*this, inward());
    }

    /* Makes the socket by which a range leaves, with addresses from zero. */
    template <unsigned OtherWidth = Width>
    InitiatorSocket<OtherWidth> &initiator_socket(uint64_t base, uint64_t size)
    {
        detail::Outward &way = add_way();
        map_way(base, size, way);
        return sockets_.add<InitiatorSocket<OtherWidth>>(*this, way);
    }

    /* Binds a target of any width. It may be mapped more than once. */
    template <unsigned OtherWidth>
    void map(uint64_t base, uint64_t size, tlm::tlm_base_target_socket_b<OtherWidth> &target,
             Transport transport = Transport::blocking)
    {
        detail::Outward *&way = ways_[&target];
        if (!way) {
            way = &add_way();
            auto &made = sockets_.add<InitiatorSocket<OtherWidth>>(*this, *way);
            made.transport = transport;
            made.bind(target);
        }
        map_way(base, size, *way);
    }

    template <unsigned OtherWidth>
    void map(uint64_t base, Device<OtherWidth> &device)
    {
        map(base, device.size(), device.socket);
    }

private:
    detail::LateSockets sockets_;
    std::map<const void *, detail::Outward *> ways_; /* by target */
};

/*
 * `script` is a path or a shipped platform's name, and `settings` are as for --set. The options
 * are those of `tactus run` without their dashes: elf, firmware, kernel, initrd, append, engine
 * and timing.
 */
class Platform : public PlatformBase
{
public:
    Platform(const sc_core::sc_module_name &name, const std::string &script,
             const Parameters &options, const Parameters &settings = {})
        : PlatformBase(name, script, options, settings, tactus_find_assembler())
    {
    }

    /* Makes the socket of an external_memory or external_device. */
    template <unsigned Width = 32>
    InitiatorSocket<Width> &initiator_socket(const std::string &name)
    {
        return sockets_.add<InitiatorSocket<Width>>(*this, outward(name));
    }

    /* Makes a socket of an external_initiator. */
    template <unsigned Width = 32>
    TargetSocket<Width> &target_socket(const std::string &name)
    {
        return sockets_.add<TargetSocket<Width>>(*this, inward(name));
    }

private:
    detail::LateSockets sockets_;
};

} // namespace v1
} // namespace tactus

#endif
