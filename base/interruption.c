/* A signal is sent to the whole process, so this is global. */
#include "base/interruption.h"

#include <stdatomic.h>

static atomic_int noted;

void interruption_note(int signal_number)
{
    atomic_compare_exchange_strong(&noted, &(int){ 0 }, signal_number);
}

int interruption_signal(void)
{
    return noted;
}
