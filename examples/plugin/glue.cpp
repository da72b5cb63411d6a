/* All that tactus needs to know of the model. */
#include "copier.h"

#include <tactus/plugin.hpp>

TACTUS_PLUGIN(plugin)
{
    tactus::Model<Copier> copier(plugin, "copier", "a DMA engine that copies memory");
    copier.construct(copier.size("burst", "bytes in a transaction", "64").range(1, 4096));
    copier.target(&Copier::registers, 0x1000);
    copier.initiator("dma", &Copier::memory);
    copier.output("irq", &Copier::done);
    copier.reset(&Copier::reset_n, tactus::Active::low);
    copier.clock(&Copier::period, copier.frequency("clock", "its clock", "100MHz"));
    copier.compatible("example,copier");
}
