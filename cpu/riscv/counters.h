/* The cycle, time, instruction and event counters, and Sstc's timer. */
#ifndef TACTUS_CPU_RISCV_COUNTERS_H
#define TACTUS_CPU_RISCV_COUNTERS_H

#include "cpu/riscv/hart.h"

/* Counters that do not exist read as zero. */
uint64_t rv_read_counter(const struct hart *hart, unsigned counter);
void rv_write_counter(struct hart *hart, unsigned counter, uint64_t value);
/* After a write that no instruction made, and so none will retire from. */
void rv_count_absent_writer(struct hart *hart, unsigned counter);
void rv_select_event(struct hart *hart, unsigned counter, uint64_t selector);
void rv_inhibit_counters(struct hart *hart, uint64_t inhibited);

/* A bit for each counter that exists. */
uint64_t rv_counter_mask(const struct hart *hart);

/* Compares time with stimecmp, and tells the core when to do so next. */
void rv_update_timer(struct hart *hart);

#endif
