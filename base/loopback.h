/* TCP ports that only this host can reach. No descriptor blocks, and -1 is none. */
#ifndef TACTUS_BASE_LOOPBACK_H
#define TACTUS_BASE_LOOPBACK_H

#include "tactus/error.h"

#include <stdint.h>

/* Port 0 becomes a free one. */
int loopback_listen(uint16_t *port, struct tactus_error *error);

/* A client that is waiting. What is sent to it goes at once. */
int loopback_accept(int listener);

#endif
