/* The standard elaborates once in a process, but Accellera's kernel can start afresh. */
#ifndef TACTUS_BUS_RESTART_H
#define TACTUS_BUS_RESTART_H

#include <cstring>
#include <systemc>

namespace tactus
{

/* The modules must be gone. They leave their processes behind, at the top level. */
inline void restart_kernel()
{
#if SC_VERSION_MAJOR >= 3
    /* It would free its coroutine package before the threads, whose destructors use that. */
    const std::vector<sc_core::sc_object *> &objects = sc_core::sc_get_top_level_objects();
    for (size_t i = 0; i < objects.size();) {
        if (strstr(objects[i]->kind(), "thread_process"))
            delete objects[i]; /* the last takes its place, and its children come after */
        else
            i++;
    }
#endif
    sc_core::sc_get_curr_simcontext()->reset();
}

} // namespace tactus

#endif
