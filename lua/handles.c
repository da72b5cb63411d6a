/* Components as Lua values: soc.NAME, router:map(...), network.port[N] and controller.irq[N]. */
#include "lua/module.h"

#include "base/bits.h"
#include "bus/plugin.h"
#include "sim/network.h"
#include "sim/processor.h"

#include <string.h>

#define COMPONENT "tactus.component"
#define INPUTS "tactus.inputs"
#define INPUT "tactus.input"
#define PORTS "tactus.ports"
#define ABSENT "tactus.absent" /* in the registry: the names that a script has set to nil */

/* Every kind of handle holds this; only an input's has a line. */
static void push_handle(lua_State *lua, const char *kind, struct interrupt_input handle)
{
    *(struct interrupt_input *)lua_newuserdatauv(lua, sizeof handle, 0) = handle;
    luaL_setmetatable(lua, kind);
}

void push_component(lua_State *lua, struct component *component)
{
    push_handle(lua, COMPONENT, (struct interrupt_input){ component });
}

struct component *to_component(lua_State *lua, int index)
{
    const struct interrupt_input *handle = luaL_testudata(lua, index, COMPONENT);
    return handle ? handle->component : NULL;
}

const struct interrupt_input *to_interrupt_input(lua_State *lua, int index)
{
    return luaL_testudata(lua, index, INPUT);
}

static struct component *own_component(lua_State *lua, const char *kind)
{
    return ((struct interrupt_input *)luaL_checkudata(lua, 1, kind))->component;
}

static void read_place(lua_State *lua, const struct component *network, struct mapping *mapping)
{
    const struct network_places *places = &network->type.network->targets;
    struct place place = { mapping->origin, "map", places->word };
    uint64_t number = read_quantity(lua, -1, QUANTITY_COUNT, place);
    struct fault fault;
    if (!network_check_place(network, places, (int64_t)number, mapping->origin, &fault))
        raise_fault(lua, &fault);
    mapping->is_placed = true;
    mapping->place = (unsigned)number;
}

static void read_map_options(lua_State *lua, int index, const struct component *router,
                             struct mapping *mapping)
{
    const struct network_type *network = router->type.network;
    const char *const keys[] = { "region", network ? network->targets.word : NULL, NULL };
    struct origin origin = mapping->origin;
    static const char *const kinds[] = {
        [CPU_REGION_CACHED] = "cached",
        [CPU_REGION_UNCACHED] = "uncached",
        [CPU_REGION_TIGHT] = "tight",
        NULL,
    };
    if (lua_isnoneornil(lua, index))
        return;
    if (!lua_istable(lua, index))
        raise_wrong_type(lua, index, "a table", (struct place){ origin, "map", "options" });
    struct place place = { origin, "map", "region" };
    check_keys(lua, index, keys, place);
    if (lua_getfield(lua, index, "region") != LUA_TNIL)
        mapping->kind = (enum cpu_region_kind)read_choice(lua, -1, kinds, place);
    if (network && lua_getfield(lua, index, network->targets.word) != LUA_TNIL)
        read_place(lua, router, mapping);
}

static int map(lua_State *lua)
{
    check_unsealed(lua);
    struct origin origin = calling_origin(lua);
    struct component *router = to_component(lua, 1), *target = to_component(lua, 3);
    if (!router || router->type.role != ROLE_ROUTER)
        raise_here(lua, "map is a method; call it with a colon, as in bus:map(ADDRESS, COMPONENT)");
    if (to_component(lua, 2))
        raise_here(lua, "map takes the address first, then the component");
    uint64_t base =
        read_quantity(lua, 2, QUANTITY_SIZE, (struct place){ origin, "map", "address" });
    if (!target)
        raise_wrong_type(lua, 3, "a component", (struct place){ origin, "map", "target" });
    struct mapping mapping = { base, target, CPU_REGION_CACHED, origin };
    read_map_options(lua, 4, router, &mapping);
    struct fault fault;
    if (!platform_map(script_of(lua)->platform, router, mapping, &fault))
        raise_fault(lua, &fault);
    return 0;
}

static bool has_inputs(const struct component *component)
{
    return component->type.processor ||
           (component->device && device_layout(component->device)->input_count > 0);
}

static int index_platform(lua_State *lua, const char *name)
{
    const struct platform *platform = script_of(lua)->platform;
    struct component *found = platform_find(platform, name);
    if (found) {
        push_component(lua, found);
        return 1;
    }
    luaL_getsubtable(lua, LUA_REGISTRYINDEX, ABSENT);
    if (lua_getfield(lua, -1, name) != LUA_TNIL)
        return 0;
    struct suggestion suggestion = { .wrong = name };
    for (const struct component *each = platform->components; each; each = each->next)
        if (each->name)
            suggestion_offer(&suggestion, each->name);
    raise_here(lua, "the platform has no component '%s' so far%s", name,
               suggestion_text(&suggestion));
}

static int index_component(lua_State *lua)
{
    struct component *component = own_component(lua, COMPONENT);
    const char *key = luaL_tolstring(lua, 2, NULL);
    if (component->type.role == ROLE_PLATFORM)
        return index_platform(lua, key);

    const char *member = has_inputs(component) ? "irq" : NULL;
    if (component->type.role == ROLE_ROUTER)
        member = "map";
    struct suggestion suggestion = { .wrong = key };
    const struct network_type *network = component->type.network;
    if (network && strcmp(key, network->initiators.word) == 0) {
        push_handle(lua, PORTS, (struct interrupt_input){ component });
        return 1;
    }
    if (network)
        suggestion_offer(&suggestion, network->initiators.word);
    const char *socket;
    for (size_t i = 0;
         component->device && (socket = foreign_socket_name(component->type.device, i)); i++) {
        if (strcmp(key, socket) == 0) {
            push_component(lua, socket_component(lua, component, i));
            return 1;
        }
        suggestion_offer(&suggestion, socket);
    }
    if (!member || strcmp(key, member) != 0)
        raise_here(lua, "%s has no member '%s'%s", component_label(component), key,
                   suggest_among(&suggestion, &member, 1));
    if (component->type.role == ROLE_ROUTER)
        lua_pushcfunction(lua, map);
    else
        push_handle(lua, INPUTS, (struct interrupt_input){ component });
    return 1;
}

static int assign_member(lua_State *lua)
{
    const struct component *owner = own_component(lua, COMPONENT);
    struct component *component = to_component(lua, 3);
    const char *name = luaL_tolstring(lua, 2, NULL);
    if (owner->type.role != ROLE_PLATFORM)
        raise_here(lua, "%s cannot be changed; give '%s' where it is made, at line %u",
                   component_label(owner), name, owner->origin.line);
    if (lua_isnil(lua, 3) && !platform_find(script_of(lua)->platform, name)) {
        luaL_getsubtable(lua, LUA_REGISTRYINDEX, ABSENT);
        lua_pushboolean(lua, true);
        lua_setfield(lua, -2, name);
        return 0;
    }
    if (!component || component == owner)
        raise_here(lua, "a platform holds only components, but '%s' is %s", name,
                   value_in_words(lua, 3));
    /* Lua dates an assignment by the line on which it ends; the component knows where it began. */
    struct origin origin = component->name ? calling_origin(lua) : component->origin;
    struct fault fault;
    if (!platform_name(script_of(lua)->platform, component, name, origin, &fault))
        raise_fault(lua, &fault);
    return 0;
}

static void check_processor_line(lua_State *lua, const struct component *processor,
                                 lua_Integer line)
{
    uint64_t lines = processor->type.processor->interrupt_lines;
    if (line >= 0 && line < 64 && (lines & BIT(line)))
        return;
    char list[256];
    int length = 0;
    for (unsigned each = 0; each < 64; each++)
        if (lines & BIT(each))
            length += sprintf(list + length, "%s%u", length ? ", " : "", each);
    raise_here(lua, "%s has no irq[%lld]; its inputs are %s", component_label(processor), line,
               list);
}

static int index_inputs(lua_State *lua)
{
    struct component *component = own_component(lua, INPUTS);
    int is_integer;
    lua_Integer line = lua_tointegerx(lua, 2, &is_integer);
    if (!is_integer)
        raise_here(lua, "the inputs of %s have whole numbers, not '%s'", component_label(component),
                   luaL_tolstring(lua, 2, NULL));
    if (component->type.processor) {
        check_processor_line(lua, component, line);
    } else {
        const struct tactus_layout *layout = device_layout(component->device);
        unsigned last = layout->first_input + layout->input_count - 1;
        if (line < layout->first_input || line > last)
            raise_here(lua, "%s has no irq[%lld]; its inputs are %u to %u",
                       component_label(component), line, layout->first_input, last);
    }
    push_handle(lua, INPUT, (struct interrupt_input){ component, (unsigned)line });
    return 1;
}

static int index_ports(lua_State *lua)
{
    struct component *network = own_component(lua, PORTS);
    int is_integer;
    lua_Integer number = lua_tointegerx(lua, 2, &is_integer);
    if (!is_integer)
        raise_here(lua, "the %ss of %s have whole numbers, not '%s'",
                   network->type.network->initiators.word, component_label(network),
                   luaL_tolstring(lua, 2, NULL));
    check_unsealed(lua);
    struct fault fault;
    struct component *port =
        network_port(script_of(lua)->platform, network, number, calling_origin(lua), &fault);
    if (!port)
        raise_fault(lua, &fault);
    push_component(lua, port);
    return 1;
}

static int assign_input(lua_State *lua)
{
    raise_here(lua,
               "an interrupt is connected where its device is made, as in { irq = %s.irq[%s] }",
               component_label(own_component(lua, INPUTS)), luaL_tolstring(lua, 2, NULL));
}

static int are_equal(lua_State *lua)
{
    lua_pushboolean(lua, to_component(lua, 1) == to_component(lua, 2));
    return 1;
}

static void register_kind(lua_State *lua, const char *kind, const luaL_Reg *methods)
{
    luaL_newmetatable(lua, kind);
    luaL_setfuncs(lua, methods, 0);
    lua_pop(lua, 1);
}

void register_handles(lua_State *lua)
{
    register_kind(lua, COMPONENT,
                  (const luaL_Reg[]){ { "__index", index_component },
                                      { "__newindex", assign_member },
                                      { "__eq", are_equal },
                                      { NULL, NULL } });
    register_kind(lua, INPUTS,
                  (const luaL_Reg[]){ { "__index", index_inputs },
                                      { "__newindex", assign_input },
                                      { NULL, NULL } });
    register_kind(lua, PORTS, (const luaL_Reg[]){ { "__index", index_ports }, { NULL, NULL } });
    register_kind(lua, INPUT, (const luaL_Reg[]){ { NULL, NULL } });
}
