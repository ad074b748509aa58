/* ique_bench.h - a simulated iQue Player on the simulated clock, with the card in card.bin. */
#ifndef DEXC_TESTS_IQUE_BENCH_H
#define DEXC_TESTS_IQUE_BENCH_H

#include "dexc/device/device.h"
#include "dexc/sim/sim.h"

struct ique_bench {
    struct loop *loop;
    struct sim *sim;
    struct usb_link *link;
    struct device *device; /* NULL until ique_bench_attach */
};

/* Makes the card unless `blocks` is 0. `options` are the simulator's. */
struct ique_bench ique_bench_open(uint32_t blocks, const char *options);
/* Puts the real driver on the link, and has it find the card. */
struct device *ique_bench_attach(struct ique_bench *bench);
/* Fails the test unless the simulator has counted just this many violations. */
void ique_bench_close(struct ique_bench *bench, uint32_t violations);

#endif
