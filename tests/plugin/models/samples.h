/* The registers of the sample models, for them and for their guests. */
#ifndef TACTUS_TESTS_PLUGIN_SAMPLES_H
#define TACTUS_TESTS_PLUGIN_SAMPLES_H

/* Of a store's `control` socket. A line is 64 aligned bytes. */
enum {
    STORE_LINE_READS,
    STORE_LINE_WRITES,
    STORE_OTHER_ACCESSES,
    STORE_PEEK,     /* write an offset; read the word that the model itself has there */
    STORE_POKE,     /* the model changes that word, and tells nobody */
    STORE_GRANT,    /* one of the kinds below, from now on */
    STORE_WITHDRAW, /* moves its bytes, spoils the old ones, and invalidates that one offset */
};

enum { GRANT_NONE, GRANT_ALL, GRANT_READ_ONLY, GRANT_EMPTY, GRANT_PAGES, GRANT_TOO_MUCH };

enum {
    PINS_LEVELS,   /* a bit for each output, driven from within b_transport */
    PINS_PULSE_IN, /* nanoseconds until output 0 is high for one delta cycle; ignores the delay */
    PINS_INPUTS,
    PINS_RESETS,  /* how many the asynchronous port has seen */
    PINS_CLEARED, /* a synchronous reset clears it */
    PINS_EDGES,   /* of the clock */
    PINS_PERIOD_PS,
    PINS_STRAP,
};

enum {
    MOVER_ADDRESS,
    MOVER_LENGTH,
    MOVER_WIDTH,
    MOVER_ENABLES, /* a bit for each of four byte enables, or 0 for none */
    MOVER_GO,      /* the bits below. It reads 0 when it is done */
    MOVER_STATUS,  /* a tlm_response_status, or after MOVE_DIRECT whether a pointer served */
    MOVER_DATA = 16,
};

enum {
    MOVE_READ = 1,
    MOVE_WRITE = 2,
    MOVE_PHASED = 4,
    MOVE_DIRECT = 8,
    MOVE_SECOND = 16,
    MOVE_TWICE = 32
};

/* A rogue does these when their numbers are written to its first register. */
enum {
    ROGUE_SAYS = 1,
    ROGUE_REPORTS_ERROR,
    ROGUE_THROWS,
    ROGUE_THROWS_IN_THREAD,
    ROGUE_ASSERTS,
    ROGUE_SETS_NO_STATUS,
    ROGUE_CHANGES_LENGTH,
    ROGUE_NEVER_RETURNS,
    ROGUE_STOPS,
};

#endif
