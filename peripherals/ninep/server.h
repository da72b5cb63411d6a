/*
 * A 9P2000.L server of one folder. What it shows depends on the names, contents and permissions of
 * the files, and not on the host's inode numbers, dates, owners or order of entries.
 */
#ifndef TACTUS_PERIPHERALS_NINEP_SERVER_H
#define TACTUS_PERIPHERALS_NINEP_SERVER_H

#include "tactus/state.h"

enum { NINEP_HEADER = 7, NINEP_LARGEST_MESSAGE = 512 << 10 };

struct ninep_config {
    const char *folder;
    bool read_only, host_time;
    uint64_t first_date_ns; /* of a file that the guest has not changed */
};

struct ninep;

struct ninep *ninep_open(const struct ninep_config *config, struct tactus_error *error);
void ninep_close(struct ninep *server);

/* Forgets every fid. */
void ninep_end_session(struct ninep *server);

/* Gives the size of the reply, or 0 if not even an error fits in `room`. */
size_t ninep_serve(struct ninep *server, const uint8_t *message, size_t size, uint8_t *reply,
                   size_t room, uint64_t date_ns);

void ninep_checkpoint(struct ninep *server, struct tactus_state *saved);

#endif
