/* ique_rig.h - a simulated iQue Player on the simulated clock, with the card in card.bin. */
#ifndef DEXC_TESTS_SUPPORT_IQUE_RIG_H
#define DEXC_TESTS_SUPPORT_IQUE_RIG_H

#include "dexc/device/device.h"
#include "dexc/sim/sim.h"

struct ique_rig {
    struct loop *loop;
    struct sim *sim;
    struct usb_link *link;
    struct device *device; /* NULL until ique_rig_attach */
};

/* Makes the card unless `blocks` is 0. `options` are the simulator's. */
struct ique_rig ique_rig_open(uint32_t blocks, const char *options);
/* Puts the real driver on the link, and has it find the card. */
struct device *ique_rig_attach(struct ique_rig *rig);
/* Fails the test unless the simulator has counted just this many violations. */
void ique_rig_close(struct ique_rig *rig, uint32_t violations);

#endif
