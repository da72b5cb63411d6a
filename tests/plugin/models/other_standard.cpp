/* A plug-in that is built as another C++ than 17, which SystemC's headers record. */
#include <sysc/kernel/sc_ver.h>
#include <tactus/plugin.h>

TACTUS_PLUGIN(plugin)
{
    (void)plugin;
}
