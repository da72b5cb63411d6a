/* Serves GDB's remote protocol on a loopback port, to one client at a time. */
#ifndef TACTUS_SIM_GDB_SERVER_H
#define TACTUS_SIM_GDB_SERVER_H

#include "sim/system.h"

struct gdb_server;

/* Port 0 becomes a free one. */
struct gdb_server *gdb_listen(uint16_t *port, struct tactus_error *error);

/*
 * In place of system_run: waits for a client, and runs the system as clients ask until its `stop`
 * has a reason. A `refusal` says why the run may not be reversed.
 */
void gdb_serve(struct gdb_server *server, struct system *system, const struct run_limits *limits,
               const char *refusal);

/* Tells a client that is waiting how the run has ended. */
void gdb_report_end(struct gdb_server *server, int status, const char *cause);

void gdb_close(struct gdb_server *server);

#endif
