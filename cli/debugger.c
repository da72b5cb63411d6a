/* The option --gdb. */
#include "cli/cli.h"

bool debugger_listen(const struct arguments *arguments, struct gdb_server **server,
                     struct tactus_error *error)
{
    if (!arguments->gdb_port)
        return true;
    if (arguments->observe_from)
        return tactus_fail(error, "tactus run: --gdb and --observe-from cannot both stop the run");
    if (arguments->script)
        return tactus_fail(error, "tactus run: --gdb and --script cannot both steer the run");
    uint64_t number;
    if (!quantity_parse(QUANTITY_COUNT, arguments->gdb_port, &number, error) || number > UINT16_MAX)
        return tactus_fail(error, "tactus run: --gdb: '%s' is not a port, from 0 to 65535",
                           arguments->gdb_port);
    uint16_t port = (uint16_t)number;
    *server = gdb_listen(&port, error);
    if (!*server)
        return tactus_fail(error, "tactus run: --gdb: %s; --gdb 0 picks a free port",
                           error->message);
    fprintf(stderr, "tactus: waiting for GDB at 127.0.0.1:%u\n", port);
    return true;
}
