/* Plug-ins that do not fit this tactus, each in the way that its macro names; and one that is old.
 */
#include <string.h>
#include <tactus/plugin.h>

#ifdef other_abi
#undef TACTUS_PLUGIN_ENTRY
#define TACTUS_PLUGIN_ENTRY tactus_plugin_abi_99
#endif

/* What the headers of SystemC 2.3.3 make every object file call. */
void check_systemc(void) __asm__("_ZN7sc_core31sc_api_version_2_3_3_cxx201703LC1Ev");
void tactus_plugin_add_tomorrow(void);

TACTUS_PLUGIN(plugin)
{
    static struct tactus_parameter parameters[] = {
        { "value", TACTUS_INTEGER, "what it reads", { 0, 4 }, .preset = 5 },
    };
    static struct tactus_register registers[] = { { "VALUE", 0, TACTUS_WO } };
    static struct tactus_device_type type = { "misfit",  "a device", 4, parameters,      1,
                                              registers, 1,          4, .layout = { 16 } };
#if defined(other_systemc)
    check_systemc();
#elif defined(newer_function)
    tactus_plugin_add_tomorrow();
#elif defined(newer_type)
    tactus_plugin_add_sized_device(plugin, &type, sizeof type + 8, sizeof type.layout,
                                   sizeof *parameters, sizeof *registers);
#elif defined(older_type)
    /* As if the layout had only its size and the type ended with hart_line_count. */
    static char old[sizeof type];
    static const unsigned lines[] = { 3 };
    size_t head = offsetof(struct tactus_device_type, layout) + sizeof type.layout.size;
    size_t tail = sizeof type.hart_lines + sizeof type.hart_line_count;
    type.hart_lines = lines;
    type.hart_line_count = 1;
    memset(old, 0xff, sizeof old);
    memcpy(old, &type, head);
    memcpy(old + head, &type.hart_lines, tail);
    memset(&parameters[0].minimum, 0xff, sizeof parameters[0].minimum);
    registers[0].reset = 0xbad;
    tactus_plugin_add_sized_device(plugin, (const void *)old, head + tail, sizeof type.layout.size,
                                   offsetof(struct tactus_parameter, minimum),
                                   offsetof(struct tactus_register, reset));
    return;
#elif defined(wild_field)
    parameters[0].field.offset = 2;
#elif defined(taken_name)
    type.name = "ram";
#elif defined(refusing)
    tactus_plugin_fail(plugin, "no licence for %d seats", 2);
#endif
    tactus_plugin_add_device(plugin, &type);
}
