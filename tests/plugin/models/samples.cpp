/* One plug-in with all the sample models, since SystemC's headers are slow to compile. */
#include "entropy.h"
#include "mover.h"
#include "phased.h"
#include "pins.h"
#include "rogue.h"
#include "store.h"

TACTUS_PLUGIN(plugin)
{
    describe_entropy(plugin);
    describe_mover(plugin);
    describe_phased(plugin);
    describe_pins<Pins>(plugin, "pins");
    describe_pins<ClockedPins>(plugin, "clocked_pins");
    describe_rogue(plugin);
    describe_store(plugin);
}
