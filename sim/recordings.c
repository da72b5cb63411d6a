/* Gives the bus's recorders their files. */
#include "sim/recordings.h"

#include "base/error_list.h"

bool recordings_begin(struct recordings *recordings, struct system *system,
                      const struct recording_options options[RECORDING_KINDS],
                      struct tactus_error *error)
{
    for (enum recording_kind kind = 0; kind < RECORDING_KINDS; kind++) {
        if (!options[kind].path)
            continue;
        if (!(recordings->files[kind] = output_file_open(options[kind].path, error)))
            return false;
        recordings->recorders[kind] =
            (kind == RECORDING_SIGNALS ? bus_record_signals : bus_record_transactions)(
                system->kernel, options[kind].choice, output_file_stream(recordings->files[kind]),
                error);
        if (!recordings->recorders[kind])
            return tactus_fail(error, "%s: %s", options[kind].path, error->message);
    }
    return true;
}

/* Returns its file, or NULL. */
static struct output_file *finish(struct recordings *recordings, enum recording_kind kind)
{
    struct output_file *file = recordings->files[kind];
    bus_recorder_finish(recordings->recorders[kind]);
    recordings->recorders[kind] = NULL;
    recordings->files[kind] = NULL;
    return file;
}

bool recordings_commit(struct recordings *recordings, struct tactus_error *errors)
{
    bool ok = true;
    for (enum recording_kind kind = 0; kind < RECORDING_KINDS; kind++) {
        struct output_file *file = finish(recordings, kind);
        struct tactus_error error;
        ok &= !file || output_file_commit(file, &error) || error_list_add(errors, &error);
    }
    return ok;
}

void recordings_abandon(struct recordings *recordings)
{
    for (enum recording_kind kind = 0; kind < RECORDING_KINDS; kind++)
        output_file_abandon(finish(recordings, kind));
}
